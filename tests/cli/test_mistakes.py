"""What a new user gets wrong, and what they are told."""

from pathlib import Path

import pytest

CASE = """\
horizon: 5 y
demand: 1
availability_target: 0.9
max_subsystems: 2
max_teams: 1
types:
  pump: {price: 1, capacity: 1, components: {seal: {mtbf: 9000 h, mttr: 72 h}}}
"""


@pytest.mark.parametrize(
    ("right", "wrong", "advice"),
    [
        ("0.9", "99.95%", "for 99.95% write 0.9995"),
        ("9000 h", "9,000 h", "write numbers without commas"),
        ("max_teams", "proof_test", "unknown key 'proof_test'. Allowed"),  # and no far-fetched guess
    ],
)
def test_a_slip_in_a_case_is_named(cli, right, wrong, advice):
    Path("case.yaml").write_text(CASE.replace(right, wrong))
    assert advice in cli("check", "case.yaml", status=2).err


def test_an_mtbf_with_no_unit_is_pointed_out(cli):
    Path("bare.yaml").write_text(CASE.replace(" h", ""))
    Path("hours.yaml").write_text(CASE)
    plan = ["strategy.subsystems.pump=1", "replications=2", "report=false", "executor=serial"]
    for result in (cli("check", "bare.yaml"), cli("evaluate", "case=bare.yaml", *plan)):
        assert "read as days, for want of a unit: seal's mtbf of 9000 and 1 more" in " ".join(result.err.split())
    assert not cli("check", "hours.yaml").err


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["optimize", "budget=100"], "did you mean 'search.budget'?"),
        (["optimize", "inspection.cost=5"], "did you mean 'case.inspection.cost'?"),
        (["evaluate", "teams=2"], "did you mean 'strategy.teams'?"),
        (["evaluate", "budget=100"], "unknown key 'budget'. Allowed"),
        (["evaluate"], "best.yaml"),
    ],
)
def test_a_key_in_the_wrong_place_is_shown_its_own(cli, arguments, advice):
    assert advice in cli(*arguments, "case=plant.yaml", status=2).err


def test_keys_take_no_dashes(cli, capsys):
    with pytest.raises(SystemExit):
        cli("optimize", "--case", "plant.yaml")
    assert "write key=value" in capsys.readouterr().err
