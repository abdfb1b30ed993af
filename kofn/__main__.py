from kofn.cli.main import main

raise SystemExit(main())
