"""Keeping a pool busy. Steps end in any order; a cell's chunks are added in theirs, so the order leaves no trace."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sectio.analysis.study.kind import ChunkedKind, Row
from sectio.analysis.study.outcome import Outcome
from sectio.analysis.study.planning import PlannedCell
from sectio.analysis.study.pools import Pool, cut_off
from sectio.analysis.study.rows import SECONDS
from sectio.analysis.study.tasks import Attempt, Task, explain, tidied

LAST = -1  # the number of the step that makes a cell's rows
DIED = "its worker died twice. The cell may crash the interpreter, or need more memory than there is."


@dataclass(eq=False)
class Work:
    """A cell under way."""

    cell: PlannedCell
    needed: int = 0
    sent: int = 0
    added: int = 0
    total: Any = None
    early: dict[int, Attempt] = field(default_factory=dict)
    finishing: bool = False
    seconds: float = 0.0
    notices: dict[str, None] = field(default_factory=dict)
    outcome: Outcome | None = None

    def __post_init__(self) -> None:
        self._add_up()

    def steps(self, ahead: int) -> Iterator["Step"]:
        """Those that can be taken now. Chunks go at most `ahead` past the last one added, since they wait in memory."""
        kind, job = self.cell.kind, self.cell.job
        if self.finishing or self.outcome:
            return
        while isinstance(kind, ChunkedKind) and self.sent < min(self.needed, self.added + ahead):
            self.sent += 1
            yield Step(self, self.sent - 1, (kind.chunk, job, self.sent - 1))
        if self.added >= self.needed:
            self.finishing = True
            making = (kind.finish, job, self.total) if isinstance(kind, ChunkedKind) else (kind.run, job)
            yield Step(self, LAST, (tidied, *making))

    def accept(self, number: int, result: Attempt) -> None:
        if number != LAST:
            self.early[number] = result
            self._add_up()
        elif self._went_well(result):
            rows, estimate = result.value
            self.outcome = Outcome([*rows, Row(SECONDS, self.seconds)], estimate, list(self.notices))

    def _add_up(self) -> None:
        kind, job = self.cell.kind, self.cell.job
        if not isinstance(kind, ChunkedKind) or self.outcome:
            return
        try:
            if not self.added:
                self.needed = kind.chunks_needed(job, None)
            while self.added < self.needed and self.added in self.early:
                if not self._went_well(chunk := self.early.pop(self.added)):
                    return
                self.total = kind.add(self.total, chunk.value) if self.added else chunk.value
                self.added, self.needed = self.added + 1, kind.chunks_needed(job, self.total)
        except Exception as error:
            self.outcome = Outcome(error=explain(error))

    def _went_well(self, result: Attempt) -> bool:
        self.seconds += result.seconds
        self.notices |= dict.fromkeys(result.notices)
        if result.error:
            self.outcome = Outcome(error=result.error)
        return not result.error


class Step(NamedTuple):
    work: Work
    number: int
    task: Task
    retried: bool = False


def outcomes(
    cells: Sequence[PlannedCell], pool: Pool, advance: Callable[[float], None]
) -> Iterator[tuple[str, Outcome]]:
    """Each cell's key and outcome, as it ends. `advance` is told how many cells are done, counting parts of them."""
    waiting, done = map(Work, cells), 0
    active: list[Work] = []
    running: dict[Future[Attempt], Step] = {}

    def steps(ahead: int) -> Iterator[Step]:
        for work in active:
            yield from work.steps(ahead)
        for work in waiting:
            active.append(work)
            yield from work.steps(ahead)

    while done < len(cells):
        width = pool.width()
        supply = steps(4 * width)
        while len(running) < width and (step := next(supply, None)):
            running[pool.submit(step.task)] = step
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            step = running.pop(future)
            if future.cancelled():
                raise cut_off()
            if (error := future.exception()) is None:
                step.work.accept(step.number, future.result())
            elif isinstance(error, pool.deaths) and not step.retried:
                running[pool.submit(step.task)] = step._replace(retried=True)
            else:
                step.work.accept(step.number, Attempt(error=DIED if isinstance(error, pool.deaths) else explain(error)))
        for work in list(active):
            if work.outcome is not None:
                active.remove(work)
                done += 1
                yield work.cell.key, work.outcome
        advance(done + math.fsum(work.added / (max(work.needed, work.added) + 1) for work in active))
