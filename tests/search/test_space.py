from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import kofn
from kofn.inputs.checks import checked_job
from kofn.search.encoding import space_of, to_strategy
from kofn.search.moves import moves
from kofn.search.regions import Regions, roulette
from kofn.search.scores import Score, rank
from kofn.search.space import Dice
from tests.builders import case, kind
from tests.generated import plants


def space_for(plant, **search):
    return space_of(checked_job("optimize", {"case": kofn.load_case(plant), "search": search}, {}))


@settings(max_examples=150)
@given(plants(), st.integers(0, 1000))
def test_a_representative_behaves_exactly_like_its_vector(plant, seed):
    plant = kofn.load_case(plant[0] | {"max_subsystems": 6, "availability_target": 0, "inspection": {"step": 4}})
    space, dice = space_for(plant), Dice(seed)
    regions = Regions(space)
    vector = regions.random_fleet(seed % len(regions.all), dice) + space.random_policy(dice)
    representative = space.representative(vector)
    one, other = (kofn.evaluate(plant, to_strategy(plant, space, v), 3).replications for v in (vector, representative))
    assert one.equals(other)
    assert space.representative(representative) == representative
    assert all(map(space.is_valid, moves(space, representative)))


def test_equal_vectors_share_a_representative():
    space = space_for("wind_farm")
    rotors = [(3, 3, 1), (3, 4, 1), (3, 6, 1), (5, 2, 1), (6, 2, 1), (5, 5, 4), (6, 6, 1)]
    classes = [space.representative((0, 0, 0, 13, *rotor, *(1, 1, 1) * 3, 1, 1))[4:7] for rotor in rotors]
    assert classes == [(3, 6, 1)] * 3 + [(6, 2, 1)] * 2 + [(6, 6, 1)] * 2


@pytest.mark.parametrize("bounds", [{}, {"a": [1, 2], "c": [0, 3]}, {"a": 4, "b": 0}])
def test_the_regions_are_exactly_those_that_hold_a_fleet_and_sampling_reaches_all_of_them(bounds):
    space = space_for(case({name: kind() for name in "abc"}, max_subsystems=7), bounds={"subsystems": bounds})
    regions, dice = Regions(space), Dice(0)
    fleets = {fleet for fleet in product(range(8), repeat=3) if space.is_valid((*fleet, 1, 1, 1, 1, 1))}
    for number, region in enumerate(regions.all):
        inside = {f for f in fleets if region.fewest <= sum(f) <= region.most and f.index(max(f)) == region.leader}
        assert {regions.random_fleet(number, dice) for _ in range(3000)} == inside
        assert {regions.number_of(fleet) for fleet in inside} == {number}
        fleets -= inside
    assert not fleets


def test_roulette_weighs_a_region_by_one_over_one_plus_its_visits():
    dice = Dice(0)
    drawn = Counter(roulette({1: 1, 2: 3}, [0, 1, 2], dice) for _ in range(7000))
    assert stats.chisquare([drawn[number] for number in range(3)], [4000, 2000, 1000]).pvalue > 0.001


def test_feasible_beats_infeasible_then_cheaper_or_more_available_wins():
    best_first = [(0.9, 10), (0.99, 20), (0.8, 30), (0.8, 40), (0.5, 1)]
    assert sorted(set(best_first), key=lambda pair: rank((), Score(30, *pair, 0, 0), 0.9)) == best_first
