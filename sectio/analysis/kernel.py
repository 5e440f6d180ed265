"""The Monte Carlo's inner loops. They run the rule on function values, and know no probabilities.

Every pass is a loop without branches over the lanes of a block, which LLVM turns into vector instructions.
`benchmarks/monte_carlo.py` checks that it has.
"""

import functools
import math
from typing import Any, NamedTuple

import numba
import numpy as np

from sectio.analysis.floats import either
from sectio.analysis.lanes import COIN, RUNS, SKEWED, SYMMETRIC, draw, draw_skew, height, mark_half_way, rescale, shrink
from sectio.analysis.randomness import advanced
from sectio.analysis.tally import Tally, count, empty_tally
from sectio.solvers.batch import FAULT, LANES, PICTURES, PROPOSE, bracket_at
from sectio.solvers.bracket import narrowed
from sectio.solvers.compiling import compiled, inlined
from sectio.solvers.tabulated import Steps

RESCALE_EVERY = 8  # steps
RUNS_BYTES = RUNS.itemsize


class Batch(NamedTuple):
    """A range of runs, and what they share."""

    key: np.uint64
    first: int
    runs: int
    family: int
    trials: int
    margin: float


@inlined
def aligned_block() -> Any:
    """One block of runs on a cache line's edge, where a vector's loads do not straddle two lines."""
    raw = np.empty(RUNS_BYTES + 64, np.uint8)
    skipped = -np.int64(raw.ctypes.data) % 64
    return raw[skipped : skipped + RUNS_BYTES].view(RUNS)


@inlined
def begin(run: Any, batch: Batch, at: int) -> None:
    for i in range(LANES):
        draw(run, i, batch.key, batch.first + at + i, batch.margin)
    for i in range(LANES if batch.family == SKEWED else 0):
        draw_skew(run, i, batch.key, batch.first + at + i)


@inlined
def half_way(run: Any) -> None:
    for i in range(LANES):
        mark_half_way(run, i)


@inlined
def rescale_all(run: Any) -> None:
    for i in range(LANES):
        rescale(run, i)


# One point a step, from a table: the usual case, in a single pass.


DUEL = np.dtype([("best", "f8"), ("point", "f8"), ("way", "u8")], align=True)


def duel_table(steps: Steps) -> Any:
    """Row 2s + k is the stage that follows stage s when its k-th point has won. The last row is the start."""
    stages = np.append(steps.following.ravel(), 0)
    table = np.empty(len(stages), DUEL)
    table["best"], table["point"], table["way"] = steps.best[stages], steps.points[stages, 0], 2 * stages
    return table


@inlined
def look_up_duel(run: Any, table: Any) -> None:
    """Apart from `duel`: a read at a computed address could be any address, and would stop it from vectorising."""
    for i in range(LANES):
        row = table[np.uint64(run.stage[i])]
        run.left[i], run.right[i], run.stage[i] = row.best, row.point, row.way


@inlined
def duel(family: int, run: Any) -> None:
    for i in range(LANES if family == SKEWED else 0):  # apart, since one long chain of operations would stall
        run.height[i] = height(SKEWED, run, i, run.right[i])
    for i in range(LANES):
        best, point = run.left[i], run.right[i]
        if family == SKEWED:
            old, new = run.top[i], run.height[i]
            run.top[i] = np.fmax(old, new)
        else:
            old, new = height(family, run, i, best), height(family, run, i, point)
        winner, other = (best, point) if old >= new else (point, best)  # the first point beats NaN
        left, right = other if other < winner else 0.0, other if other > winner else 1.0
        shrink(run, i, left, right)
        run.ratios[i] += right - left
        run.stage[i] += other < winner
        if family == COIN:
            run.tosses[i] = advanced(run.tosses[i])


@compiled
def run_duels(table: Any, batch: Batch, tally: Tally) -> None:
    runs = aligned_block()
    run, half = runs[0], batch.trials // 2
    for at in range(0, batch.runs, LANES):
        begin(run, batch, at)
        for i in range(LANES):
            run.stage[i], run.used[i] = len(table) - 1, half
        for done in range(batch.trials):
            if done == half:
                half_way(run)
            look_up_duel(run, table)
            if batch.family == COIN:
                duel(COIN, run)
            elif batch.family == SYMMETRIC:
                duel(SYMMETRIC, run)
            else:
                duel(SKEWED, run)
            if (done + 1) % RESCALE_EVERY == 0:
                rescale_all(run)
        for i in range(LANES):
            run.used[i], run.steps[i] = batch.trials, batch.trials - half
        count(run, batch.runs - at, tally)


# Any number of points a step, from a table or from the rule: look up or propose, measure, choose, narrow.


@inlined
def look_up(run: Any, picture: Any, points: Any, steps: Steps) -> None:
    for i in range(LANES):
        picture.best[i] = steps.best[np.uint64(run.stage[i])]
    for j in range(len(points)):
        for i in range(LANES):
            points[j, i] = steps.points[np.uint64(run.stage[i]), j]


@inlined
def measure_as(family: int, run: Any, picture: Any, points: Any, heights: Any) -> None:
    for j in range(len(points)):
        for i in range(LANES):
            heights[j, i] = height(family, run, i, points[j, i])
    for i in range(0 if family == SKEWED else LANES):
        run.top[i] = height(family, run, i, picture.best[i])


@inlined
def measure(family: int, run: Any, picture: Any, points: Any, heights: Any) -> None:
    if family == COIN:
        measure_as(COIN, run, picture, points, heights)
    elif family == SYMMETRIC:
        measure_as(SYMMETRIC, run, picture, points, heights)
    else:
        measure_as(SKEWED, run, picture, points, heights)


@inlined
def choose(run: Any, picture: Any, points: Any, heights: Any) -> None:
    """Find the highest point and its neighbours. A tie goes to the old best point."""
    for i in range(LANES):
        run.winner[i], run.height[i], run.cost[i] = picture.best[i], run.top[i], 0
    for j in range(len(points)):
        for i in range(LANES):
            point, winner, new, old = points[j, i], run.winner[i], heights[j, i], run.height[i]
            wins = (point > 0) & (math.isnan(winner) | (new > old))
            run.winner[i], run.height[i] = point if wins else winner, new if wins else old
            run.cost[i] += point > 0
    for i in range(LANES):
        best, winner = picture.best[i], run.winner[i]
        run.left[i], run.right[i], run.rank[i] = (
            best if best < winner else 0.0,
            best if best > winner else 1.0,
            best < winner,
        )
    for j in range(len(points)):
        for i in range(LANES):
            point, winner, left, right = points[j, i], run.winner[i], run.left[i], run.right[i]
            run.left[i] = point if (point < winner) & (point > left) else left
            run.right[i] = point if (point > winner) & (point < right) else right
            run.rank[i] += point < winner


@inlined
def narrow(run: Any, limit: int) -> int:
    """Take the step in each run that has the trials for it, and count the runs that may take another."""
    unfinished = 0
    for i in range(LANES):
        fits = run.used[i] + run.cost[i] <= limit
        left, right = run.left[i] * fits, max(run.right[i], 1.0 - fits)
        shrink(run, i, left, right)
        run.ratios[i] += (right - left) * fits
        run.top[i] = either(fits, run.height[i], run.top[i])
        run.tosses[i] = advanced(run.tosses[i])
        run.cost[i] *= fits
        run.used[i] += run.cost[i]
        run.steps[i] += fits
        unfinished += fits & (run.used[i] < limit)
    return unfinished


@inlined
def follow_table(run: Any, steps: Steps) -> None:
    for i in range(LANES):
        if run.cost[i]:
            run.stage[i] = steps.following[np.uint64(run.stage[i]), np.uint64(run.rank[i])]


@inlined
def follow_rule(run: Any, picture: Any) -> None:
    for i in range(LANES):
        b, moves = bracket_at(picture, i, picture.memory[i]), run.cost[i] > 0
        later = narrowed(b, run.left[i], run.winner[i], run.right[i], run.cost[i], picture.next_memory[i])
        b = either(moves, later, b)
        picture.best[i], picture.denser[i], picture.higher[i], picture.moved[i] = b[:4]
        picture.left_tried[i], picture.right_tried[i], picture.zone_low[i], picture.zone_high[i] = b[4:8]
        picture.trials[i], picture.memory[i] = b[8:]


@inlined
def take_step(
    run: Any, picture: Any, points: Any, heights: Any, steps: Steps, ruled: bool, limit: int, rounds: int
) -> int:
    choose(run, picture, points, heights)
    unfinished = narrow(run, limit)
    if ruled:
        follow_rule(run, picture)
    else:
        follow_table(run, steps)
    if rounds % RESCALE_EVERY == 0:
        rescale_all(run)
    return unfinished


@inlined
def open_picture(picture: Any, opening: Any) -> None:
    """`opening` is the first bracket, and then the memory after the first step."""
    for i in range(LANES):
        picture.best[i], picture.zone_low[i], picture.zone_high[i] = math.nan, opening[6], opening[7]
        picture.denser[i] = picture.higher[i] = picture.moved[i] = picture.trials[i] = 0
        picture.left_tried[i] = picture.right_tried[i] = 0
        picture.memory[i], picture.next_memory[i] = opening[9], opening[10]


@inlined
def has_fault(points: Any) -> bool:
    faults = 0
    for i in range(LANES):
        faults += points[0, i] == FAULT
    return faults > 0


def _run_steps(steps: Steps, propose: Any, opening: Any, batch: Batch, tally: Tally) -> bool:
    """With an `opening` the points come from `propose`. False if the rule gave a bad answer."""
    runs, pictures, ruled = aligned_block(), np.empty(1, PICTURES), len(opening) > 0
    all_points, heights = np.empty((1, steps.points.shape[1], LANES)), np.empty((steps.points.shape[1], LANES))
    run, picture, points = runs[0], pictures[0], all_points[0]
    for at in range(0, batch.runs, LANES):
        begin(run, batch, at)
        if ruled:
            open_picture(picture, opening)
        rounds = 0
        for limit in (batch.trials // 2, batch.trials):
            half_way(run)
            unfinished = limit
            while unfinished:
                if ruled and run.used[0] > 0:
                    propose(pictures, all_points)
                    if has_fault(points):
                        return False
                else:
                    look_up(run, picture, points, steps)
                measure(batch.family, run, picture, points, heights)
                rounds += 1
                unfinished = take_step(run, picture, points, heights, steps, ruled, limit, rounds)
        count(run, batch.runs - at, tally)
    return True


@functools.cache
def run_steps() -> Any:
    """Compiled once for all rules, each of which it calls through a pointer."""
    steps = Steps(np.empty(1), np.empty((1, 1)), np.empty((1, 1), int))
    examples = (steps, None, np.empty(1), Batch(np.uint64(0), 0, 0, 0, 0, 0.0), empty_tally(1))
    signature = [numba.types.FunctionType(PROPOSE) if value is None else numba.typeof(value) for value in examples]
    return compiled(_run_steps, tuple(signature))


@functools.cache
def no_rule() -> Any:
    return compiled(_propose_nothing, PROPOSE)


def _propose_nothing(pictures: Any, points: Any) -> None:
    pass


# The same passes over many blocks, for a loop in Python to call when the rule or the function is not compiled.


@compiled
def begin_blocks(runs: Any, pictures: Any, opening: Any, batch: Batch) -> None:
    for b in range(len(runs)):
        begin(runs[b], batch, b * LANES)
        if len(opening):
            open_picture(pictures[b], opening)


@compiled
def look_up_blocks(runs: Any, pictures: Any, points: Any, steps: Steps) -> None:
    for b in range(len(runs)):
        look_up(runs[b], pictures[b], points[b], steps)


@compiled
def measure_blocks(family: int, runs: Any, pictures: Any, points: Any, heights: Any) -> None:
    for b in range(len(runs)):
        measure(family, runs[b], pictures[b], points[b], heights[b])


@compiled
def step_blocks(
    runs: Any, pictures: Any, points: Any, heights: Any, steps: Steps, ruled: bool, limit: int, rounds: int
) -> int:
    unfinished = 0
    for b in range(len(runs)):
        unfinished += take_step(runs[b], pictures[b], points[b], heights[b], steps, ruled, limit, rounds)
    return unfinished
