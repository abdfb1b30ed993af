from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "examples" / "truck_fleet.ipynb"


def test_the_example_notebook_runs_in_a_real_kernel_and_shows_each_result(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    results = {
        cell.source.splitlines()[-1].partition("(")[0]: [output.data for output in cell.outputs if "data" in output]
        for cell in notebook.cells
        if cell.cell_type == "code"
    }
    assert all(len(shown) == 1 for shown in results.values())
    for last_line, text in [
        ("case", "old_model"),
        ("today", "subsystems"),
        ("run", "keep 12"),
        ("kofn.sweep", "3 jobs"),
    ]:
        assert text in results[last_line][0]["text/html"]
    assert "image/png" in results["run.plot"][0]
    assert (tmp_path / "runs/trucks/report.html").exists()
