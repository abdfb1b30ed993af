"""What a path asks for and reports. A path is a generator, so either executor can drive it, and replay it."""

from collections.abc import Generator
from typing import Any, NamedTuple, Protocol

from kofn.search.scores import Score
from kofn.search.space import Vector


class Ask(NamedTuple):
    """For the scores of `vectors` on the replications from the first of `edges` to the last.

    Each block between two edges is simulated once in a run, whoever asks. The answer is the scores, and the number of
    their replications that were unknown when the paths set out.
    """

    vectors: list[Vector]
    edges: tuple[int, ...]


class ReadVisits(NamedTuple):
    """For the region table as it stood after this iteration of every path."""

    through: int


class Step(NamedTuple):
    """Where a path stands after an iteration. It needs no answer."""

    path: int
    iteration: int
    target: float
    vector: Vector
    score: Score
    best: Score  # since the path last started afresh
    region: int
    step_size: int
    regenerated: bool


Walk = Generator[Ask | ReadVisits | Step, Any, None]


class Path(Protocol):
    def walk(self) -> Walk: ...


class Engine(Protocol):
    """What a search needs from the runtime."""

    steps: list[Step]

    async def run_paths(self, paths: list[Any]) -> None: ...

    async def score(self, vectors: list[Vector], edges: tuple[int, ...]) -> list[Score]: ...

    def scores(self) -> dict[Vector, Score]:
        """All that is known of each vector from the search's own replications."""

    @property
    def simulated(self) -> int: ...


class PathActor:
    """Holds one path, and runs it from each answer to its next question."""

    def __init__(self) -> None:
        self._walk: Walk | None = None

    def begin(self, path: Path) -> tuple[list[Step], Ask | ReadVisits | None]:
        self._walk = path.walk()
        return self.advance(None)

    def advance(self, answer: Any) -> tuple[list[Step], Ask | ReadVisits | None]:
        """The steps taken, and the next question, or None at the end."""
        assert self._walk is not None
        steps = []
        try:
            while isinstance(message := self._walk.send(answer), Step):
                steps.append(message)
                answer = None
        except StopIteration:
            return steps, None
        return steps, message
