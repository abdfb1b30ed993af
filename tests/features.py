"""Each feature of real plants, as a function that adds it at random to a generated case and its strategy."""

from tests.builders import exponential


def duration(random, least=0):
    days = [
        random.choice([least, random.randint(1, 3), random.randint(1, 12), random.randint(1, 12)]) for _ in range(3)
    ]
    return random.choice(
        [
            days[0],
            days[0],
            f"{random.choice([3, 6, 12, 18, 36]) * (1 + 7 * least)} h",
            exponential(random.randint(1, 12)),
            {"dist": "weibull", "scale": random.randint(2, 12), "shape": random.choice([0.7, 3])},
            {"dist": random.choice(["lognormal", "gamma"]), "mean": random.randint(2, 9), "sd": 2},
            {"dist": "empirical", "values": days},
        ]
    )


def visits(random):
    return {
        "cost": random.choice([300, 410]),
        "access_cost": random.choice([17, 23]),
        "preparation": random.choice([0, 0, duration(random)]),
        "travel": random.choice([0, duration(random)]),
    }


def components(case):
    return [part for kind in case["types"].values() for part in kind["components"].values()]


def kinds(case):
    return [case["dispatch"], *case.get("crews", {}).values()]


def names(case):
    return sorted({name for kind in case["types"].values() for name in kind["components"]})


def _some(random, things):
    """At least one."""
    return random.sample(things, random.randint(1, len(things)))


def _level(random, case, plan):
    capacity = sum(count * case["types"][name]["capacity"] for name, count in plan["subsystems"].items())
    return random.choice([0.3, 0.5, 0.7, 1]) * capacity


def _weather(random, case):
    if "weather" not in case:
        step, steps = random.choice([("3 h", 50), ("6 h", 37), ("7 h", 40), (1, 11), (1, 730), (5, 219), (2, 500)])
        columns = {
            "wave": random.choices([0.5, 1, 1.5, 3], [4, 4, 1, 1], k=steps),
            "wind": random.choices([0, 3, 7.5, 12, 25, 30], k=steps),
        }
        case["weather"] = {"step": step, "columns": columns}


def long_lives(random, case, plan):
    """Failures are then too few to crowd out services and standby."""
    for part in components(case):
        lives = [random.randint(8, 40), exponential(40), {"dist": "weibull", "scale": 30, "shape": 2}]
        part["sojourn"] = [random.choice(lives) for _ in part["sojourn"]]


def crews(random, case, plan):
    case["crews"] = {name: visits(random) | {"max_teams": 3} for name in _some(random, ["crane", "divers"])}
    plan["crews"] = {name: {"teams": random.randint(1, 3)} for name in case["crews"]}
    for part in components(case):
        for work in (part["replace"], part["repair"]):
            work["crew"] = random.choice(["standard", *case["crews"]])


def running_costs(random, case, plan):
    for kind in case["types"].values():
        kind["yearly_cost"] = random.choice([0, 700])
    for kind in kinds(case):
        kind.update(yearly_cost=random.choice([0, 900]), hourly_cost=random.choice([0, 2, 5]))


def hidden_failures(random, case, plan):
    for part in _some(random, components(case)):
        part["hidden"] = True


def standby(random, case, plan):
    case["standby"] = {"wear": random.choice([0, 0, 0.1, 0.3, 0.5, 1])}
    if random.random() < 0.7:
        case["standby"]["duty"] = random.choice([0, 0.5, 1, 1]) * _level(random, case, plan)
    if random.random() < 0.6:
        risk = {"component": random.choice(names(case)), "probability": random.choice([0.1, 0.5])}
        case["standby"]["start_failure"] = risk


def services(random, case, plan):
    case["services"], plan["services"] = {}, {}
    for name in _some(random, ["oil", "overhaul", "test"]):
        case["services"][name] = {
            "every": random.choice([3, 10, 12, 25, {"step": 5, "max_steps": 4}]),
            "clock": random.choice(["calendar", "running"]),
            "cost": random.choice([40, 65]),
            "duration": random.choice([duration(random), "6 h", 1]),
            "renews": random.choice([[], _some(random, names(case)), _some(random, names(case))]),
            "crew": random.choice(["standard", *case.get("crews", ())]),
        }
        if random.random() < 0.4:
            plan["services"][name] = random.choice([5, 15, "36 h", "never"])


def spares(random, case, plan):
    case["spares"] = {
        name: {"lead_time": duration(random), "holding_cost": random.choice([0, 150]), "max_stock": 3}
        for name in _some(random, names(case))
    }
    plan["stock"] = {name: random.choice([0, 0, 1, 3]) for name in case["spares"]}


def waiting_for_calls(random, case, plan):
    most = min(3, sum(plan["subsystems"].values()))
    for kind, choice in zip(kinds(case), [plan, *plan.get("crews", {}).values()], strict=True):
        kind["max_wait_for"], choice["wait_for"] = most, random.randint(1, most)


def metering(random, case, plan):
    case["metered"], plan["call_below"] = True, _level(random, case, plan)


def owned_fleet(random, case, plan):
    def age():
        # The longest is many times the horizon.
        return random.choice([0, random.randint(1, 40), random.randint(1, 40), "100 h", "3 y"])

    for kind in _some(random, list(case["types"].values())):
        groups = [{"count": random.randint(1, 2), "age": age(), "components": {}} for _ in range(random.randint(1, 2))]
        for group in groups:
            for name, part in kind["components"].items():
                state, lasted = random.randint(1, len(part["sojourn"])), random.choice([0, "12 h", 1, 2, 5])
                given = random.choice([{"state": state}, {"age": lasted}, {"state": state, "age": age()}])
                if random.random() < 0.4:
                    group["components"][name] = given
        kind["owned"] = random.choice([2, groups, groups, groups])


def shifts(random, case, plan):
    for kind in _some(random, kinds(case)):
        kind["shift"] = random.choice([[6, 18], [0, 12], [12, 24], [8.5, 17.5], [18, 6], [0, 24]])


def seasons(random, case, plan):
    random.choice(kinds(case))["months"] = random.choice([[1, 3], [2, 3, 4], [12, 1, 2], [1, 2, 4]])


def weather_limits(random, case, plan):
    _weather(random, case)
    for kind in _some(random, kinds(case)):
        kind["limits"] = random.choice([{"wave": 1.5}, {"wave": 1}, {"wave": 2, "wind": 25}])


def charters(random, case, plan):
    for kind in _some(random, kinds(case)):
        kind["stay"] = random.choice(["6 h", 1, 3, 10])


def production(random, case, plan):
    curve = [[3, 0.1], [12, 1], [25, 0.8]]
    case["production"] = random.choice([{}, {"resource": "wave"}, {"resource": "wind", "curve": curve}])
    if case["production"]:
        _weather(random, case)
    case["production"]["price"] = random.choice([0, 4, 4])
    if random.random() < 0.4:
        del case["demand"], case["unserved_cost"]
        if "standby" in case:
            case["standby"].setdefault("duty", _level(random, case, plan))


# Crews come early, since what follows may apply to each kind.
ALL = (
    long_lives,
    crews,
    running_costs,
    hidden_failures,
    standby,
    services,
    spares,
    waiting_for_calls,
    metering,
    owned_fleet,
    shifts,
    seasons,
    weather_limits,
    charters,
    production,
)
