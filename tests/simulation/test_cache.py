import os
import shutil
import subprocess
from pathlib import Path

import kofn
from kofn.inputs.loading import CONF
from tests.builders import KOFN


def test_an_edit_anywhere_in_the_kernel_recompiles_it_once_among_several_processes(tmp_path):
    shutil.copytree(Path(kofn.__file__).parent, tmp_path / "kofn")  # with its cache, and the files' times
    shutil.copytree(CONF, tmp_path / "conf")
    books = tmp_path / "kofn/simulation/kernel/books.py"
    books.write_text(books.read_text().replace("[account] += amount", "[account] += 2 * amount"))
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    commands = [[*KOFN, "evaluate", "replications=2", "report=false", f"out={name}"] for name in "ab"]
    processes = [
        subprocess.Popen(c, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True) for c in commands
    ]
    assert sorted("Compiling" in process.communicate()[1] for process in processes) == [False, True]
    # 101 inspections at 10,000, each now booked twice.
    assert [kofn.load_run(tmp_path / name).summary.inspection_cost for name in "ab"] == [2_020_000] * 2
