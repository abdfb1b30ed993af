import numpy as np
import pandas as pd
import pytest

import kofn
from tests.fitting.fleets import MEANS, SHAPE, assert_recovers, fleet, log, plant


def said(fit, *phrases):
    return any(all(phrase in note for phrase in phrases) for note in fit.notes)


def test_a_state_that_nobody_left_gets_no_number_and_a_plan_that_relies_on_it_is_warned():
    fit = kofn.fit(fleet(40, 4000, 10, repair_at=3).query("event != 'failure'"), case=plant())
    assert fit.parameters["exits"].tolist()[2] == 0
    assert fit.parameters.iloc[2][["scale", "shape", "mean"]].isna().all()
    assert_recovers(fit, states=(1, 2))
    assert said(fit, "No number for state 3")
    assert said(fit, "Give the sojourn of state 3")
    rotor = fit.case.types["pump"].components["rotor"]
    assert (rotor.basis.sojourn, rotor.sojourn[2].mean_days) == (("fitted", "fitted", "assumed"), 77)
    for preventive, every, relies in [(2, "30 d", False), (3, "30 d", True), (2, "never", True)]:
        plan = {"subsystems": {"pump": 1}, "thresholds": {"rotor": {"preventive": preventive}}, "inspect_every": every}
        assert ("relies on state 3" in repr(kofn.evaluate(fit.case, plan, 5, executor="serial"))) == relies


def test_a_grade_that_improves_with_no_work_order_starts_a_spell_and_is_listed():
    records = fleet(100, 5000, 60, repair_at=3).reset_index(drop=True)
    is_lost = (records["event"] == "repair") & (np.arange(len(records)) % 2 == 0)
    records = records[~is_lost].reset_index(drop=True)
    grades = records["state"].where(records["event"] == "inspection")
    fit = kofn.fit(records, states=4)
    assert_recovers(fit, states=(1, 2))
    improved = fit.flagged[fit.flagged["remark"].str.contains("improves")]
    assert improved["line"].tolist() == (np.flatnonzero(grades.diff() < 0) + 1).tolist()
    assert said(fit, "improves with no work order", f"{len(improved)} rows")


def test_misread_grades_are_fitted_through_the_cases_matrix():
    observed = np.array([[0.85, 0.15, 0], [0.1, 0.8, 0.1], [0, 0.15, 0.85]])
    records, generator = fleet(60, 3000, 120), np.random.default_rng(1)
    seen = records["event"] == "inspection"
    records.loc[seen, "state"] = [1 + generator.choice(3, p=observed[int(s) - 1]) for s in records["state"][seen]]
    fit = kofn.fit(records, case=plant(observed=observed.tolist()), shape="shared")
    assert_recovers(fit)
    assert not said(fit, "improves")
    assert kofn.fit(records, case=plant(), shape="shared").parameters["shape"][0] < 0.8 * SHAPE


def test_records_that_begin_in_mid_life_start_from_equilibrium_and_say_what_a_fresh_start_would_change():
    records = fleet(500, 9000, 100).query("8500 <= time")
    fit = kofn.fit(records, states=4, shape="shared")
    assert_recovers(fit)
    assert said(fit, "mid-life", "fresh start")


@pytest.mark.parametrize("dates_are_of_the_last_renewal", [True, False])
def test_install_dates_are_used_and_doubted_where_repairs_went_unrecorded(dates_are_of_the_last_renewal):
    records = fleet(250, 5000, 150, repair_at=3)
    renewals = records.query("time < 4000 and event in ('install', 'repair', 'replacement')").groupby("unit")
    installs = (renewals.tail(1) if dates_are_of_the_last_renewal else renewals.head(1)).assign(event="install")
    begins = installs.assign(time=4000, event="begin", state=None)
    fit = kofn.fit(pd.concat([installs, begins, records.query("time > 4000")]), states=4, shape="shared")
    assert said(fit, "Without their install dates") != dates_are_of_the_last_renewal
    if dates_are_of_the_last_renewal:
        assert_recovers(fit, states=(1, 2), errors=2.5)


@pytest.mark.parametrize("seed", range(5))
def test_ten_units_over_a_few_years_share_the_shape_or_have_sound_ones(seed):
    fit = kofn.fit(fleet(10, 1300, 365, seed=seed), states=4, shape="each")
    rows = fit.parameters.dropna(subset="shape")
    assert (rows["shape_se"] < 1.5 * rows["shape"]).all()
    assert rows["shape"].nunique() == 3 or said(fit, "shar", "cannot give state")
    assert said(fit, "Few exits") == (rows["exits"] < 10).any()


def test_shapes_are_kept_apart_only_where_a_likelihood_ratio_tells_them_apart():
    assert kofn.fit(fleet(40, 4000, 90), states=4).parameters["shape"].nunique() == 1
    fit = kofn.fit(fleet(40, 4000, 90, shapes=[4, 2, 1.2]), states=4)
    assert fit.parameters["shape"].tolist() == pytest.approx([4, 2, 1.2], rel=0.2)


def test_errors_are_clustered_by_unit():
    records = fleet(30, 3000, 90)
    once = kofn.fit(records, states=4, shape="shared")
    # Each unit lives its history three times more, which adds no knowledge of the fleet.
    copies = [records.assign(time=records["time"] + 4000 * copy) for copy in range(4)]
    repeated = kofn.fit(pd.concat(copies), states=4, shape="shared")
    assert repeated.parameters["scale"].tolist() == pytest.approx(once.parameters["scale"], rel=0.002)
    assert (repeated.parameters["scale_se"] > 0.7 * once.parameters["scale_se"]).all()  # the Hessian's would halve
    assert said(repeated, "clustered by unit")


def test_exits_are_counted_for_each_state():
    records = log(
        *[(1, 0, "install"), (1, 10, "inspection", 2), (1, 25, "failure")],
        *[(2, 0, "install"), (2, 12, "inspection", 3), (2, 13, "repair", 2), (2, 30, "inspection", 3)],
        *[(3, 5, "inspection", 2), (3, 9, "inspection", 3), (4, 0, "install"), (4, 8, "inspection", 1)],
    )
    assert kofn.fit(records, states=4, dist="exponential").parameters["exits"].tolist() == [2, 4, 1]


@pytest.mark.parametrize(
    ("lives", "missing"),
    [
        ({"time": [5, 6, 7], "failed": [0, 0, 0]}, "no unit was seen to leave"),
        ({"time": [5, 6, 7], "failed": [1, 1, 0]}, "dist=exponential"),
        ({"time": [5, 5, 5, 5], "failed": [1, 1, 1, 1]}, "dist=exponential"),
    ],
)
def test_too_little_data_gets_no_number(lives, missing):
    with pytest.raises(kofn.InputError, match=missing):
        kofn.fit(pd.DataFrame(lives))


def test_lives_alone_cannot_tell_a_cases_states_apart():
    with pytest.raises(kofn.InputError, match=r"states 1, 2 and 3: no inspection.*states=2"):
        kofn.fit(fleet(20, 3000, 5000), case=plant())
    fit = kofn.fit(fleet(50, 6000, 9000), case=plant(), states=2)
    assert fit.case.types["pump"].components["rotor"].mean_life == pytest.approx(MEANS.sum(), rel=0.05)
