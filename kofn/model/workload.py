"""How much work a replication is, judged from the case alone."""

from collections.abc import Sequence

from kofn.errors import InputError, printable
from kofn.model import limits
from kofn.model.case import Case
from kofn.model.demand import VaryingDemand
from kofn.model.fields import by_identity

SECONDS_AN_EVENT = 3e-8  # on a current laptop core; good for choosing batch sizes and an executor, and no more
_LOOKS_AN_EVENT = 16  # looking at a subsystem or at a step of a profile is this much cheaper than an event


class Workload:
    """Expected events in one replication, as a linear function of the fleet and the inspections."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._wear = [
            sum(
                (part.states + 1)
                * case.horizon
                / max(
                    part.mean_life * case.scale.sojourn + part.replace.duration.mean_days * case.scale.work_time, 1e-300
                )
                for part in kind.components.values()
            )
            for kind in case.types.values()
        ]
        self._shocks = sum(case.horizon / shock.every.mean_days for shock in case.damaging_shocks)
        self._steps = 0.0
        if isinstance(case.demand, VaryingDemand) and case.demand.constant is None:
            self._steps = case.horizon / case.demand.step / (1 if case.demand.probabilities else _LOOKS_AN_EVENT**2)

    def _by_cause(self, counts: Sequence[int], interval: float) -> dict[str, float]:
        fleet = sum(counts)
        return {
            "the components' sojourn": sum(n * wear for n, wear in zip(counts, self._wear, strict=True)) + 2 * fleet,
            "the inspection interval": self._case.horizon / interval * (1 + fleet / _LOOKS_AN_EVENT),
            "the shocks' every": self._shocks * (1 + fleet),
            "demand.step": self._steps,
        }

    def events(self, counts: Sequence[int], interval: float) -> float:
        return sum(self._by_cause(counts, interval).values())

    def check(self, counts: Sequence[int], interval: float, source: str = "case") -> None:
        causes = self._by_cause(counts, interval)
        if not (events := sum(causes.values())) <= limits.EVENTS:
            raise InputError(
                printable(
                    f"{source}: a replication would have about {events:.1e} events, past the limit of "
                    f"{limits.EVENTS:.0e}. Check the units of horizon and of {max(causes, key=causes.__getitem__)}"
                )
            )

    def check_largest(self, most: Sequence[int], interval: float, source: str = "case") -> None:
        """Check the most laborious strategy that a search with at most `most` of each type could try."""
        counts = [0] * len(self._wear)
        for kind in sorted(range(len(counts)), key=lambda kind: -self._wear[kind]):
            counts[kind] = min(most[kind], self._case.max_subsystems - sum(counts))
        self.check(counts, interval, source)


workload_of = by_identity(Workload)
