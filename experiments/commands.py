"""The everyday commands, timed whole against the first release: python -m experiments.commands [COMMIT]"""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from experiments.measuring import Command, markdown, timed, use_two_cores

RELEASE = "e681560"
EVALUATE = "evaluate strategy=opportunistic"
# The release counts the machine's cores, not those that it may use.
OPTIMIZE = "optimize executor.cpus=2"


def unpack(commit: str, folder: Path) -> None:
    archive = folder / "source.zip"
    subprocess.run(["git", "archive", f"--output={archive}", commit], cwd=Path(__file__).parents[1], check=True)
    with zipfile.ZipFile(archive) as source:
        source.extractall(folder)


def quickest(runs: list[Command]) -> Command:
    return min(runs, key=lambda run: run.seconds)


def compare(line: str, variants: list[str], then: dict[str, str], now: dict[str, str], turns: int) -> list[tuple]:
    """A row for each of today's `variants` of the release's command `line`."""
    rounds = [[timed(line, then), *(timed(variant, now) for variant in variants)] for _ in range(turns)]
    before, *after = (quickest(list(runs)) for runs in zip(*rounds, strict=True))
    return [
        (
            f"`kofn {variant}`",
            f"{run.seconds:.2f}",
            f"{before.seconds:.2f}",
            f"**{run.seconds / before.seconds:.2f}**",
            f"{run.all_bytes / 1e9:.2f}",
        )
        for variant, run in zip(variants, after, strict=True)
    ]


def main(commit: str = RELEASE) -> None:
    use_two_cores()
    with tempfile.TemporaryDirectory() as folder:
        unpack(commit, Path(folder))
        now = {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        then = now | {"PYTHONPATH": folder}
        rows = compare(EVALUATE, [EVALUATE], then, now, turns=1)
        rows[0] = ("the first command, which compiles", *rows[0][1:])
        rows += compare(EVALUATE, [EVALUATE], then, now, turns=3)
        rows += compare(OPTIMIZE, ["optimize", "optimize executor=ray"], then, now, turns=2)
    print(markdown(("command", "seconds", f"at {commit}", "ratio", "GB, all processes"), rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
