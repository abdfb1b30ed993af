from kofn.cli.main import run

raise SystemExit(run())
