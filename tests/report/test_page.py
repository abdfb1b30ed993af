import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from kofn.inputs.yaml_file import to_yaml
from kofn.report.numbers import with_error
from tests.builders import component, exponential, kind, small_plant

NAMES = ["<script>alert(1)</script>", "$x^$", "[bold]"]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not path:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.mark.parametrize(
    ("command", "charts"),
    [
        ("evaluate strategy=plan.yaml", 5),
        ("optimize search.budget=3000 search.keep=[subsystems,thresholds] strategy=plan.yaml", 7),
        ("pareto search.budget=4000 search.keep=[subsystems,thresholds] strategy=plan.yaml", 8),
        (
            "evaluate -m strategy=plan.yaml replications=30 strategy.teams=1,2 case.name=" + ",".join(map(repr, NAMES)),
            6,
        ),
    ],
    ids=["evaluate", "optimize", "pareto", "sweep"],
)
def test_a_report_opens_offline_and_shows_names_as_text(cli, browser, command, charts):
    types = {name: kind(**{name: component(exponential(90))}) for name in NAMES}
    Path("odd.yaml").write_text(to_yaml(small_plant(demand=1, name=NAMES[0], note=NAMES[2]) | {"types": types}))
    Path("plan.yaml").write_text(to_yaml({"subsystems": dict.fromkeys(NAMES, 1)}))
    terminal = cli(*command.split(), "case=odd.yaml", "out=run").out
    page, requests, dialogs = browser.new_page(viewport={"width": 360, "height": 800}), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("dialog", lambda dialog: dialogs.append(dialog.dismiss()))
    page.goto(address := Path("run/report.html").absolute().as_uri())
    assert (requests, dialogs, page.locator("script").count()) == ([address], [], 0)
    assert page.locator(".chart svg").count() == charts
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for name in NAMES:
        assert name in terminal
        assert name in " ".join(page.locator("td").all_inner_texts())
        assert name in page.locator("svg text").all_text_contents()


def test_a_report_can_be_skipped_and_drawn_later_from_the_folder_alone(cli):
    cli("evaluate", "case=ieee_rts", "replications=1", "report=false", "out=run")
    assert not Path("run/report.html").exists()
    cli("report", "run")
    assert "Output against demand" in Path("run/report.html").read_text()


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (12_409_321, 7_349, "12,409,000 ± 7,000"),
        (0.123456, 0.00123, "0.1235 ± 0.0012"),
        (5e6, 0, "5,000,000"),
        (2.5, 0, "2.5"),
    ],
)
def test_figures_are_rounded_to_their_error(value, error, text):
    assert with_error(value, error) == text
