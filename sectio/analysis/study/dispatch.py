"""Keeping a pool busy with the steps of cells, the earliest cells first."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

from sectio.analysis.study.checkpoints import Checkpoints
from sectio.analysis.study.outcome import Outcome
from sectio.analysis.study.planning import PlannedCell
from sectio.analysis.study.pools import Pool, cut_off
from sectio.analysis.study.tasks import Attempt, explain
from sectio.analysis.study.work import Step, Work

DIED = "its worker died twice. The cell may crash the interpreter, or need more memory than there is."


def outcomes(
    cells: Sequence[PlannedCell], pool: Pool, checkpoints: Checkpoints | None, advance: Callable[[float], None]
) -> Iterator[tuple[str, Outcome]]:
    """Each cell's key and outcome, as it ends. `advance` is told how many cells are done, counting parts of them."""
    waiting, done = (Work(cell, checkpoints) for cell in cells), 0
    active: list[Work] = []
    running: dict[Future[Attempt], Step] = {}

    def steps(ahead: int) -> Iterator[Step]:
        for work in active:
            yield from work.steps(ahead)
        for work in waiting:
            active.append(work)
            yield from work.steps(ahead)

    def settle(future: Future[Attempt]) -> None:
        step = running.pop(future)
        if future.cancelled():
            raise cut_off()
        if (error := future.exception()) is None:
            step.work.accept(step.number, future.result())
        elif isinstance(error, pool.deaths) and not step.retried:  # the death may not have been this step's doing
            running[pool.submit(step.task)] = step._replace(retried=True)
        else:
            step.work.accept(step.number, Attempt(error=DIED if isinstance(error, pool.deaths) else explain(error)))

    while done < len(cells):
        width = pool.width()
        supply = steps(4 * width)
        while len(running) < width and (step := next(supply, None)):
            running[pool.submit(step.task)] = step
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            settle(future)
        due = checkpoints is not None and checkpoints.are_due()
        for work in list(active):
            if work.outcome is not None:
                active.remove(work)
                done += 1
                yield work.key, work.outcome
            elif due and checkpoints and work.checkpoint:
                checkpoints.save(work.key, work.checkpoint)
        advance(done + sum(work.share_done for work in active))
