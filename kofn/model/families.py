"""The families of inputs that `scale` has a factor for."""

from typing import Literal, NamedTuple


class Family(NamedTuple):
    label: str
    harms: Literal["up", "down"] | None = None  # the way in which it lowers availability, if it bears on that


FAMILIES = {
    "price": Family("Purchase prices"),
    "sojourn": Family("All component lives", "down"),
    "work_cost": Family("Cost of all work"),
    "repair_cost": Family("Repair costs"),
    "replacement_cost": Family("Replacement costs"),
    "service_cost": Family("Service costs"),
    "work_time": Family("Time that work takes", "up"),
    "visit_cost": Family("Cost of visits"),
    "visit_time": Family("Time for a team to come", "up"),
    "crew_cost": Family("Wages and charter rates"),
    "ownership_cost": Family("Ownership costs"),
    "holding_cost": Family("Cost of holding spares"),
    "lead_time": Family("Lead time of spares", "up"),
    "revenue": Family("Price of production"),
}
