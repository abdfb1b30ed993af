"""The kernel beside the reference simulator. GENERATED_CASES=5000 in the environment makes a longer run of it."""

import os

import pytest

import kofn
from experiments.known_answers.implementations import PUMP_PLANS
from tests import generated
from tests.builders import case, component, exponential, kind, strategy
from tests.reference.simulator import simulate

CASES = int(os.environ.get("GENERATED_CASES", "300"))
BLOCK = 50


def assert_agrees_with_the_reference(plant, plan, seed, replications=1):
    plant, plan = kofn.load_case(plant), kofn.load_strategy(plan)
    rows = kofn.evaluate(plant, plan, replications, seed, executor="serial").replications.to_dict("records")
    for row in rows:
        expected = simulate(plant, plan, seed, row.pop("replication"))
        assert row == pytest.approx({name: expected[name] for name in row}, rel=1e-9, abs=1e-8), f"seed {seed}"
    return rows


@pytest.mark.parametrize("first", range(0, CASES, BLOCK))
def test_kernel_and_reference_agree_replication_by_replication(first):
    for seed in range(first, first + BLOCK):
        # A second replication shows whatever the first left behind in the kernel.
        assert_agrees_with_the_reference(*generated.plant(seed), seed, replications=2 if seed % 4 == 0 else 1)


@pytest.mark.parametrize(("horizon", "cases"), [("30 h", 40), (4, 40), (800, 6)])
def test_they_agree_where_the_horizon_is_shorter_than_the_durations_or_longer_than_the_weather(horizon, cases):
    for seed in range(cases * CASES // 300):
        assert_agrees_with_the_reference(*generated.plant(seed, share=0.75, horizon=horizon), seed)


def test_the_generated_cases_move_every_measure():
    moved, measures = set(), set()
    for seed in range(100):
        row = kofn.evaluate(*generated.plant(seed), 1, seed).replications.iloc[0].drop("replication")
        measures.update(row.index)
        moved.update(row.index[row != 0])
    assert moved == measures


@pytest.mark.parametrize("name", ["pump_station", "generators", "truck_fleet"])
def test_they_agree_on_a_bundled_case(name):
    plant = kofn.load_case(name)
    assert_agrees_with_the_reference(plant.to_dict() | {"horizon": min(plant.horizon, 1500)}, name, seed=2**63 - 1)


def test_they_agree_on_the_wind_farm():
    assert_agrees_with_the_reference("wind_farm", "published", seed=5)


@pytest.mark.parametrize("plan", PUMP_PLANS)
def test_they_agree_on_the_standby_pumps(plan):
    assert_agrees_with_the_reference("duty_standby", PUMP_PLANS[plan], seed=5, replications=2)


def test_they_agree_offshore():
    farm = kofn.load_case("offshore")
    # The reference takes a minute for the whole farm.
    smaller = farm.model_copy(update={"weather": None}).to_dict() | {"weather": farm.weather, "horizon": "14 mo"}
    smaller["types"]["v90"]["owned"] = 12
    plan = {"subsystems": {"v90": 12}, "teams": 2, "crews": {"field_support": {"wait_for": 2}}}
    assert_agrees_with_the_reference(smaller, plan, seed=5)


def test_they_agree_on_a_fleet_past_one_word_of_bits():
    part = component(exponential(30), 2, (1, 0.9, 0.8, 0), 0.1)
    plant = case({"a": kind(part=part)}, demand=135, max_subsystems=150, dispatch={"travel": 1})
    assert_agrees_with_the_reference(plant, strategy(6, 10, {"part": (2, 1, 1)}, a=150), seed=1)
