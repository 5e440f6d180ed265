"""The Monte Carlo loop for one point a step, which is the usual case: the new point fights a duel with the best."""

from typing import Any

import numba
import numpy as np

from sectio.analysis import passes
from sectio.analysis.lanes import COIN, SKEWED, SYMMETRIC, height, shrink, toss
from sectio.analysis.passes import RESCALE_EVERY, Batch
from sectio.analysis.tally import Tally, count
from sectio.solvers.batch import LANES, PICTURES
from sectio.solvers.bracket import MARGIN
from sectio.solvers.compiling import inlined
from sectio.solvers.tabulated import Steps

# The best point and the new one are a complex number's two parts, so that one load and one store move both.
DUEL = np.dtype([("points", "c16"), ("way", "u8")], align=True)


def loop() -> Any:
    return passes.for_any_rule(run_duels, numba.typeof(np.empty(1, DUEL)))


def table_of(steps: Steps) -> Any:
    """Row 2s + k is the stage that follows stage s when its k-th point has won. The last row is the start."""
    stages = np.append(steps.following.ravel(), 0)
    table = np.zeros(len(stages), DUEL)
    table["points"].real, table["points"].imag, table["way"] = steps.best[stages], steps.points[stages, 0], 2 * stages
    return table


@inlined
def look_up(run: Any, table: Any) -> None:
    """Apart from `duel`: a read at a computed address could be any address, and would stop it from vectorising."""
    for i in range(LANES):
        row = table[np.uint64(run.stage[i])]
        run.duellists[i], run.stage[i] = row.points, row.way


@inlined
def take_up(run: Any, picture: Any, points: Any) -> None:
    for i in range(LANES):
        run.duellists[i], run.stage[i] = complex(picture.best[i], points[0, i]), 0


@inlined
def neighbours(winner: float, loser: float) -> tuple[float, float]:
    return loser if loser < winner else 0.0, loser if loser > winner else 1.0


@inlined
def duel(family: int, run: Any) -> None:
    """Shrink each run's bracket, and add to its stage the winner's rank from the left."""
    for i in range(LANES if family == SKEWED else 0):  # apart, since one long chain of operations would stall
        run.height[i] = height(SKEWED, run, i, run.duellists[i].imag)
    for i in range(LANES):
        best, point = run.duellists[i].real, run.duellists[i].imag
        if family == SKEWED:
            old, new = run.top[i], run.height[i]
            run.top[i] = old if old >= new else new
        else:
            old, new = height(family, run, i, best), height(family, run, i, point)
        winner, loser = (best, point) if old >= new else (point, best)  # the first point beats NaN
        left, right = neighbours(winner, loser)
        shrink(run, i, left, right)
        run.ratios[i] += right - left
        run.stage[i] += loser < winner
        if family == COIN:
            toss(run, i)


@inlined
def outcome(run: Any, i: int) -> tuple[float, float, float]:
    """(left, winner, right) after a duel that started from stage 0."""
    best, point = run.duellists[i].real, run.duellists[i].imag
    held = best > point if run.stage[i] else best < point
    winner, loser = (best, point) if held else (point, best)
    left, right = neighbours(winner, loser)
    return left, winner, right


@inlined
def follow(run: Any, picture: Any, best_alone: bool) -> None:
    if best_alone:
        for i in range(LANES):
            left, winner, right = outcome(run, i)
            picture.best[i] = min(max((winner - left) / (right - left), MARGIN), 1 - MARGIN)
    else:
        for i in range(LANES):
            (run.left[i], run.winner[i], run.right[i]), run.cost[i] = outcome(run, i), 1
        passes.follow_rule(run, picture)


def run_duels(table: Any, propose: Any, opening: Any, batch: Batch, tally: Tally) -> bool:
    runs, pictures, points = passes.aligned_block(), np.empty(1, PICTURES), np.empty((1, 1, LANES))
    run, picture, ruled, half = runs[0], pictures[0], len(opening) > 0, batch.trials // 2
    for at in range(0, batch.runs, LANES):
        passes.begin(run, batch, at)
        for i in range(LANES):
            run.stage[i], run.used[i] = len(table) - 1, half
        if ruled:
            passes.open_picture(picture, opening)
        for done in range(batch.trials):
            if done == half:
                passes.half_way(run)
            if ruled and done:
                follow(run, picture, batch.best_alone)
                propose(pictures, points)
                if passes.has_fault(points[0]):
                    return False
                take_up(run, picture, points[0])
            else:
                look_up(run, table)
            if batch.family == COIN:
                duel(COIN, run)
            elif batch.family == SYMMETRIC:
                duel(SYMMETRIC, run)
            else:
                duel(SKEWED, run)
            if (done + 1) % RESCALE_EVERY == 0:
                passes.rescale_all(run)
        for i in range(LANES):
            run.used[i], run.steps[i] = batch.trials, batch.trials - half
        count(run, batch.runs - at, tally)
    return True
