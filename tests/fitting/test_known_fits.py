"""Against R's survreg and msm, ReLife, lifelines and surpyval, and against the cases behind kofn's own traces."""

import numpy as np
import pytest

import kofn
from experiments.fleet_records import simulated_records
from tests.fitting.fleets import RECORDS, assert_recovers, plant

DAYS = {"h": 1 / 24, "y": 365}
KNOWN = {
    "fans": ("fans", "h", "weibull", [(26_296.8, 12_251)], [(1.05845, 0.268)], -135.1527),
    "transformers": ("transformers", "y", "weibull", [(81.443, 1.557)], [(3.46597, 0.185)], -1698.2428),
    "lasers": (
        *("lasers", "h", "weibull"),
        [(1162.3, 56.5), (984.3, 67.4), (1212.8, 85.3)],
        [(5.968, 1.41), (4.394, 1.01), (4.098, 0.92)],
        -64.5923,
    ),
    "markov": ("lasers", "h", "exponential", [(1076.0, 278), (898.0, 233), (1096.3, 284)], [(1, 0)] * 3, -108.2820),
}


@pytest.mark.parametrize(("name", "unit", "dist", "scales", "shapes", "log_likelihood"), KNOWN.values(), ids=KNOWN)
def test_published_fits(name, unit, dist, scales, shapes, log_likelihood):
    fit = kofn.fit(RECORDS / f"{name}.csv", time_unit=unit, dist=dist, shape="each")
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=0.001)
    for column, known in [("scale", np.array(scales) * DAYS[unit]), ("shape", np.array(shapes))]:
        assert fit.parameters[column].tolist() == pytest.approx(known[:, 0], rel=0.001)
        # The published errors are the Hessian's, and clustering may only widen them.
        errors = fit.parameters[f"{column}_se"]
        assert ((errors >= 0.99 * known[:, 1]) & (errors <= 1.15 * known[:, 1])).all()


def test_distributions_are_compared_by_aic():
    fit = kofn.fit(RECORDS / "fans.csv", time_unit="h", dist="best")
    exponential = 12 * np.log(12 / 344_440) - 12  # 12 failures in 344,440 hours
    compared = fit.comparison.set_index("dist")
    assert compared.loc["exponential", "aic"] == pytest.approx(2 - 2 * exponential, abs=0.001)
    assert compared.loc["weibull", "aic"] == pytest.approx(4 + 2 * 135.1527, abs=0.001)
    assert fit.parameters["dist"].tolist() == ["exponential"]
    assert fit.case.types["unit"].components["main"].mean_life == pytest.approx(344_440 / 12 / 24, rel=1e-3)


def test_traces_with_repairs_stops_and_a_start_in_mid_life_give_back_the_case():
    case = plant(sojourn={"dist": "weibull", "scale": [500, 400, 300], "shape": 2.5})
    # The unit stands still for a fifth of the time, which the rotor's sojourns must not count.
    case["types"]["pump"]["components"]["seal"] = {"mtbf": "400 d", "mttr": "100 d", "cost": 70}
    case |= {"horizon": "30 y", "max_subsystems": 80, "max_teams": 80, "dispatch": {"travel": "5 d"}}
    plan = {"subsystems": {"pump": 80}, "thresholds": {"rotor": {"preventive": 2}}, "inspect_every": "1 y", "teams": 80}
    records = simulated_records(case, plan, seed=1, begin=10 * 365 + 100)
    fit = kofn.fit(records, case=case)
    components = fit.case.types["pump"].components
    assert components["seal"].mean_life == pytest.approx(400, rel=0.1)
    assert components["seal"].replace.duration.mean_days == pytest.approx(100, rel=0.1)
    assert (components["seal"].replace.cost, components["rotor"].repair.cost_of(3, 1)) == (70, 200)
    fit.parameters = fit.parameters.query("component == 'rotor'")
    assert_recovers(fit)
    in_calendar_time = kofn.fit(records, case=case, stops=False).case.types["pump"].components["rotor"]
    assert in_calendar_time.sojourn[0].scale > 1.15 * 500
