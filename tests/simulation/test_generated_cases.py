import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kofn
from tests.builders import case, component, exponential, kind, strategy
from tests.generated import plants
from tests.reference.simulator import Reference

PARTS = ["replacement_cost", "repair_cost", "dispatch_cost", "access_cost", "inspection_cost"]


def assert_agrees_with_the_reference(plant, plan, seed, replications=2):
    plant, plan = kofn.load_case(plant), kofn.load_strategy(plan)
    for row in kofn.evaluate(plant, plan, replications, seed).replications.to_dict("records"):
        expected = Reference(plant, plan, seed, row.pop("replication")).run()
        assert row == pytest.approx({name: expected[name] for name in row}, rel=1e-9, abs=1e-9)


@settings(max_examples=400)
@given(plants(), st.integers(0, 2**63 - 1))
def test_kernel_and_reference_agree_replication_by_replication(plant, seed):
    assert_agrees_with_the_reference(*plant, seed)


@pytest.mark.parametrize(("name", "plan"), [("wind_farm", "published"), ("pump_station", "pump_station")])
def test_they_agree_on_bundled_cases(name, plan):
    assert_agrees_with_the_reference(name, plan, seed=5)


def test_they_agree_on_a_fleet_past_one_word_of_bits():
    part = component(exponential(30), 2, (1, 0.9, 0.8, 0), 0.1)
    plant = case({"a": kind(part=part)}, demand=135, max_subsystems=150, dispatch={"travel": 1})
    assert_agrees_with_the_reference(plant, strategy(6, 10, {"part": (2, 1, 1)}, a=150), seed=1, replications=1)


@settings(max_examples=100)
@given(plants())
def test_the_books_balance_and_teams_are_used_as_the_model_says(plant):
    run = kofn.evaluate(*plant, replications=1, trace=1)
    row, events, teams = run.replications.iloc[0], run.events, plant[1]["teams"]
    assert row[PARTS].sum() == pytest.approx(row.maintenance_cost)
    assert run.summary.initial_cost + row.maintenance_cost + row.unserved_cost == pytest.approx(row.cost)
    assert events.cost.sum() == pytest.approx(row.maintenance_cost)

    def running_count(up, down):
        return (events.event == up).cumsum() - (events.event == down).cumsum()

    out, travelling = running_count("dispatch", "home"), running_count("dispatch", "arrival")
    assert (running_count("open", "restart") + travelling <= out).all()
    assert (out <= teams).all()
    settled = events.day != events.day.shift(-1)  # the last event of each instant
    assert not (settled & (events.open_calls > travelling) & (out < teams)).any()
