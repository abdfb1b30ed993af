from typing import NamedTuple

import pytest

from tests.builders import kofn_command

# Long enough to be caught in the act, with regenerations.
SEARCHES = {
    "paper": ["search=paper", "search.iterations=30", "search.replications=20", "search.patience=2"],
    "adaptive": ["search.budget=60000"],
}


class Undisturbed(NamedTuple):
    arguments: list
    folder: object


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """Each search's command, and its results from a serial run."""
    home, runs = tmp_path_factory.mktemp("undisturbed"), {}
    for name, overrides in SEARCHES.items():
        runs[name] = Undisturbed(["optimize", *overrides, "seed=1", "report=false"], home / name)
        kofn_command(*runs[name].arguments, "executor=serial", f"out={name}", cwd=home)
    return runs
