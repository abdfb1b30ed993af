import math

import numpy as np
import pandas as pd
import pytest

import kofn
from tests.fitting.fleets import RECORDS, fleet, log

FIGURES = ["scale", "scale_se", "shape", "shape_se", "exits"]


def same(fit, other):
    return np.allclose(fit.parameters[FIGURES], other.parameters[FIGURES], rtol=1e-6, equal_nan=True) and math.isclose(
        fit.log_likelihood, other.log_likelihood
    )


@pytest.fixture(scope="module")
def numbered():
    records = fleet(12, 4000, 200, repair_at=3)
    return records.assign(time=records["time"].round(), cost=np.where(records["event"] == "repair", 1234.5, np.nan))


@pytest.fixture(scope="module")
def dated(numbered):
    return pd.DataFrame(
        {
            "Asset ID": numbered["unit"].map("Pümpe {}".format),
            "Date": pd.Timestamp("2001-03-04") + pd.to_timedelta(numbered["time"], "D"),
            "Activity": numbered["event"].replace({"inspection": "Inspected", "failure": "Break-down"}),
            "Condition": numbered["state"].map({1: "Good", 2: "fair", 3: "POOR"}),
            "Cost (EUR)": numbered["cost"],
        }
    )


@pytest.fixture(scope="module")
def original(numbered):
    return kofn.fit(numbered, states=4)


RESAVED = {
    "plain": lambda table, path: table.to_csv(path, index=False),
    "german": lambda t, path: t.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y", encoding="cp1252"),
    "american": lambda t, path: t.to_csv(path, index=False, date_format="%m/%d/%Y", encoding="utf-8-sig"),
    "utf-16 tabs": lambda t, path: t.to_csv(path, sep="\t", index=False, date_format="%d %b %Y", encoding="utf-16"),
    "compact dates": lambda table, path: table.to_csv(path, index=False, date_format="%Y%m%d"),
    "workbook": lambda table, path: table.to_excel(path, index=False, startrow=2),
    "parquet": lambda table, path: table.to_parquet(path),
    "shuffled": lambda table, path: table.sample(frac=1, random_state=0).to_csv(path, index=False),
    "newest first": lambda table, path: table[::-1].to_csv(path, index=False),
}


@pytest.mark.parametrize("how", RESAVED)
def test_a_resaved_copy_gives_the_same_fit(how, dated, original, tmp_path):
    path = tmp_path / ("records.xlsx" if how == "workbook" else "records.csv")
    RESAVED[how](dated, path)
    fit = kofn.fit(path)
    assert same(fit, original)
    assert fit.work.set_index("figure").loc["repair_cost", "mean"] == 1234.5


def test_dates_that_could_be_either_way_round_are_refused(tmp_path):
    lives = [(unit, f"0{unit}/01/2020", "install") for unit in (1, 2, 3)]
    log(*lives, *[(unit, f"0{unit}/0{2 * unit}/2020", "failure") for unit in (1, 2, 3)]).to_csv(tmp_path / "a.csv")
    with pytest.raises(kofn.InputError, match=r"ambiguous.*dates"):
        kofn.fit(tmp_path / "a.csv")
    assert kofn.fit(tmp_path / "a.csv", dates="dmy", dist="exponential").parameters["mean"][0] == pytest.approx(
        (31 + 91 + 152) / 3, rel=1e-3
    )


def test_headers_events_and_grades_can_be_mapped(cli, numbered, original):
    own = pd.DataFrame(
        {
            "Anlage Nr.": numbered["unit"],
            "Laufzeit (h)": 24 * numbered["time"],
            "Was": numbered["event"].replace({"inspection": "Prüfung", "repair": "PM"}),
            "Note": numbered["state"].map({1: "sehr gut", 2: "mäßig", 3: "9"}),
        }
    )
    own.loc[len(own)] = [0, 50, "Oiling", None]
    own.to_csv("own.csv", index=False)
    keys = ["columns.unit=Anlage Nr.", "columns.time=Laufzeit (h)", "columns.event=Was", "columns.state=Note"]
    assert "line 3" in cli("fit", "own.csv", *keys, status=2).err
    keys += ["events.inspection=Prüfung", "events.repair=[PM,CM]", "events.ignore=oiling"]
    assert "grades=" in cli("fit", "own.csv", *keys, status=2).err
    shown = cli("fit", "own.csv", *keys, "grades=[sehr gut,mäßig,9,kaputt]", "out=fit").out
    assert f"events.ignore`: 1 row, at line {len(own) + 1}" in shown
    assert np.allclose(pd.read_parquet("fit/parameters.parquet")[FIGURES], original.parameters[FIGURES], rtol=1e-4)


@pytest.mark.parametrize(
    "outcome",
    [
        lambda failed: {"failed": failed},
        lambda failed: {"event": failed.astype(int)},
        lambda failed: {"Censored": np.where(failed, "no", "yes")},
        lambda failed: {"State": np.where(failed, "F", "S")},
        lambda failed: {"Status": np.where(failed, "Failed", "Running")},
    ],
)
def test_a_table_of_lifetimes_with_entry_ages_and_counts(outcome):
    rows = pd.read_csv(RECORDS / "transformers.csv").pivot(index="unit", columns="event", values="time")
    lives = pd.DataFrame({"age": rows["failure"].fillna(rows["end"]), "entry": rows["begin"].fillna(0)})
    lives = lives.assign(failed=rows["failure"].notna()).value_counts().reset_index()
    table = {"Age (years)": lives["age"], "Entry age": lives["entry"], "Qty": lives["count"]} | outcome(lives["failed"])
    fit = kofn.fit(pd.DataFrame(table))
    assert fit.log_likelihood == pytest.approx(-1698.2428, abs=0.001)
    assert fit.parameters[["scale", "scale_se"]].iloc[0].tolist() == pytest.approx([81.443 * 365, 1.557 * 365], 0.001)


def test_a_table_of_inspections_alone_needs_no_event_column(numbered):
    inspections = numbered.query("event == 'inspection'")
    assert same(kofn.fit(inspections.drop(columns="event"), states=4), kofn.fit(inspections, states=4))


CONTRADICTIONS = {
    "before the install": ([(9, "inspection", 1), (10, "install")], (1, 2)),
    "fails twice": ([(0, "install"), (5, "failure"), (8, "failure")], (2, 3)),
    "after the records end": ([(0, "install"), (5, "end"), (8, "inspection", 2)], (2, 3)),
    "before its records begin": ([(0, "install"), (5, "failure"), (6, "replacement"), (8, "begin")], (2, 4)),
    "at the same time": ([(0, "install"), (5, "inspection", 1), (5, "inspection", 3)], (2, 3)),
    "after it was found failed": ([(0, "install"), (5, "inspection", 4), (8, "failure")], (2, 3)),
    "very time that it is installed": ([(3, "install"), (3, "failure")], (1, 2)),
}


@pytest.mark.parametrize("text", CONTRADICTIONS)
def test_rows_that_contradict_each_other_are_listed(text, numbered, original):
    rows, (first, second) = CONTRADICTIONS[text]
    records = pd.concat([log(*[(99, *row) for row in rows]), numbered])
    with pytest.raises(kofn.InputError, match=f"rows {first} and {second}: unit 99: .*{text}"):
        kofn.fit(records, states=4)
    fit = kofn.fit(records, states=4, contradictions="skip")
    assert same(fit, original)
    assert set(fit.flagged["line"]) == set(range(1, len(rows) + 1))


@pytest.mark.parametrize(
    ("rows", "line", "remark"),
    [
        ([(5, "failure")], 1, "says nothing about wear"),
        ([(5, "install")], 1, "not counted"),
        ([(5, "inspection", 1), (9, "inspection")], 2, "no grade"),
        ([(5, "repair"), (9, "end")], 1, "does not give the state"),
        ([(5, "inspection", 2), (5, "inspection", 2)], 2, "repeats"),
        ([(5, "inspection", 2, 80.0)], 1, "no repair or replacement"),
    ],
)
def test_a_row_that_adds_nothing_is_flagged(rows, line, remark, numbered, original):
    fit = kofn.fit(pd.concat([log(*[(99, *row) for row in rows]), numbered]), states=4)
    assert fit.log_likelihood == pytest.approx(original.log_likelihood)
    assert fit.flagged["line"].tolist() == [line]
    assert remark in fit.flagged["remark"][0]


@pytest.mark.parametrize(
    ("row", "keys", "complaint"),
    [
        ((1, 5, "inspection", 7), {"states": 4}, "row 1: the grade '7' is not one of the states 1 to 4"),
        ((1, 5, "inspection", 0), {}, "row 1: the grade '0'.*grades="),
        ((1, 5, "repair", 4), {"states": 4}, "row 1: .*state after the repair"),
        ((1, None, "failure"), {}, "row 1: .*needs a time"),
        ((None, 5, "failure"), {}, "row 1: .*needs its unit"),
        ((1, 5, "repair", 1, -3.0), {}, "row 1: .*negative"),
        ((1, 5, "failure"), {"time_unit": "furlong"}, "time_unit"),
        ((1, 5, "failure"), {"columns": {"units": "unit"}}, "did you mean 'unit'"),
        ((1, 5, "failure"), {"states": {"rotor": 4}}, "unknown component 'rotor'"),
        ((1, 5, "failure"), {"shapes": "each"}, "did you mean 'shape'"),
    ],
)
def test_bad_input_names_its_cause(row, keys, complaint, numbered):
    with pytest.raises(kofn.InputError, match=complaint):
        kofn.fit(pd.concat([log(row), numbered]), **keys)


@pytest.mark.parametrize(("replaced_on", "exposure"), [(31, 30 + 50 - 10), (30, 30 + 50)])
def test_work_is_no_running_time_unless_the_times_are_running_times(replaced_on, exposure):
    rows = [(1, 0, "install"), (1, 30, "failure"), (1, replaced_on, "replacement")]
    fit = kofn.fit(log(*rows, (1, replaced_on + 50, "replacement", None, None, 10)), dist="exponential")
    assert fit.parameters["mean"][0] == pytest.approx(exposure, rel=1e-3)
