"""Runs the whole study and writes docs/paper.md with its figures: python -m study"""

from pathlib import Path
from string import Template

import kofn
from study import figures, findings

HERE = Path(__file__).parent
DOCS = HERE.parent / "docs"

runs = {path.stem: kofn.run_experiment(path) for path in sorted(HERE.glob("*.yaml"))}
figures.draw_all(runs, DOCS / "figures")
page = Template((HERE / "page.md").read_text(encoding="utf-8"))
text = page.substitute(findings=findings.table(runs), table_5=findings.table_5(runs))
(DOCS / "paper.md").write_text(text, encoding="utf-8")
print(f"{findings.table(runs)}\nWrote {DOCS / 'paper.md'} and {DOCS / 'figures'}")
