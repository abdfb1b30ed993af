import sys
import time
from datetime import timedelta

import numpy as np
import pytest

import kofn
from kofn.report import progress
from tests.report.plants import ONE, pumps, words

ODD = "<b>$x^$</b>"
WINDY = {"weather": {"step": "1 d", "columns": {"wind": [1, 9, 3]}}, "dispatch": {"limits": {"wind": 5}}}


def test_a_run_a_case_and_a_strategy_show_themselves():
    run = kofn.evaluate(pumps(name=ODD, currency=ODD), ONE | {"inspect_every": "2 w"}, 50)
    for shown, expected in [(run, "meets the availability target of 80%"), (run.case, "90 days"), (run.best, "14 d")]:
        assert all(expected in text for text in (repr(shown), str(shown), shown._repr_html_()))
        assert ODD not in shown._repr_html_()
    assert ODD in repr(run)
    assert eval(repr(run.best), {"Strategy": kofn.Strategy}) == run.best


def test_completion_offers_kofns_names_alone():
    assert [name for name in dir(kofn.load_strategy(ONE)) if name.startswith(("model_", "parse_", "schema"))] == []
    assert {"subsystems", "to_dict"} <= set(dir(kofn.load_strategy(ONE)))


def test_a_run_plots_itself():
    run = kofn.evaluate(pumps(currency=ODD), ONE, 50)
    figure = run.plot("budget", "cost by part")
    assert [axes.get_title("left") for axes in figure.axes] == ["The yearly budget", "Cost by part"]
    assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(kofn.InputError, match="This run has: The yearly budget"):
        run.plot("tornado")


def test_a_run_reports_and_saves_itself_and_overwrites_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = kofn.evaluate(pumps(**WINDY), ONE, 20)
    assert [run.report().name for _ in range(2)] == ["report.html", "report_2.html"]
    copy = run.save("a").save("b")
    assert copy.replications.equals(run.replications)
    assert copy.years.equals(run.years)
    assert kofn.run_experiment("b/config.yaml").replications.equals(run.replications)
    with pytest.raises(kofn.InputError, match="never overwritten"):
        run.save("a")


def test_a_sweep_takes_a_mapping_and_objects_and_repeats_from_its_folder(tmp_path):
    case, plans = kofn.load_case(pumps(**WINDY)), [kofn.load_strategy(ONE), {"subsystems": {"pump": 2}}]
    values = {"strategy": plans, "seed": np.arange(2), "case.horizon": [timedelta(days=730)]}
    run = kofn.sweep(values, case=case, replications=10)
    assert run.summary[["strategy", "seed"]].to_numpy().tolist() == [[f"plan {n}", s] for n in (1, 2) for s in (0, 1)]
    alone = kofn.evaluate(case.to_dict() | {"horizon": "2 y"}, plans[1], 10, seed=1).replications
    assert run.jobs[3].replications.equals(alone)
    saved = run.save(tmp_path / "a")
    assert len(list(saved.path.rglob("weather*.parquet"))) == 1
    assert kofn.run_experiment(saved.path / "config.yaml").summary.equals(run.summary)
    assert saved.jobs[3].save(tmp_path / "b").case.weather == case.weather


def test_a_sweep_takes_a_whole_experiment_too():
    experiment = {"command": "evaluate", "case": "pump_station", "replications": 5, "sweep": {"seed": "range(3)"}}
    assert "Of 3 jobs" in words(kofn.sweep(experiment))


@pytest.mark.parametrize(
    ("values", "keys", "complaint"),
    [
        ([1, 2], {}, "needs a mapping"),
        ({"seed": []}, {}, "seed: has no values"),
        ({"seed": [1]}, {"seed": 2}, "given twice"),
        ({"sed": [1]}, {}, "did you mean 'seed'"),
        ({"seed": [1]}, {"command": "evalute"}, "did you mean 'evaluate'"),
    ],
)
def test_a_bad_sweep_is_refused(values, keys, complaint):
    with pytest.raises(kofn.InputError, match=complaint):
        kofn.sweep(values, **keys)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_call_shows_progress_only_to_someone_watching(monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    with progress.showing(lambda: "Searching"):
        time.sleep(0.2)
    assert ("Searching" in capsys.readouterr().err) == is_terminal
