"""Small plants whose answers can be worked out."""

ONE = {"subsystems": {"pump": 1}}


def pumps(components=None, *, pump=None, **keys):
    """One pump is up 90% of the time: it lasts 90 days on average, and mending takes 10."""
    components = components or {"seal": {"mtbf": "90 d", "mttr": "10 d", "cost": 100}}
    types = {"pump": {"price": 1000, "capacity": 1, "components": components} | (pump or {})}
    case = {"horizon": "20 y", "demand": 1, "availability_target": 0.8, "max_subsystems": 9, "max_teams": 2}
    return case | {"types": types} | keys


def clockwork(**keys):
    """It runs 400 days and is mended in 100, so it is down in days 400 to 500 and 900 to 1,000."""
    seal = {"efficiency": [1, 0], "sojourn": "400 d", "replace": {"cost": 100, "duration": "100 d"}}
    return pumps({"seal": seal}, horizon="1200 d", **keys)


def words(shown):
    return " ".join(str(shown).split())
