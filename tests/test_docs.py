"""The manual's examples: blocks of kofn commands or of Python run, and a block with a file's name is saved."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [
        (kind, name, text)
        for kind, name, text in blocks
        if name or kind == "python" or (kind == "sh" and text.startswith("kofn"))
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(cli, page):
    Path("plant.yaml").unlink()
    for kind, name, text in examples(page):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(text, {})
        else:
            for line in text.replace("\\\n", " ").splitlines():
                verb, *arguments = shlex.split(line, comments=True)[1:]
                is_job = verb in ("evaluate", "optimize", "pareto", "sensitivity", "run")
                assert cli(verb, *arguments, *["executor=serial"] * is_job).out


def test_every_link_leads_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
