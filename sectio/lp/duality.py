"""Running a method on the dual program. The multipliers of the dual are the user's point, and the other way round."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from sectio.lp.cholesky import SMALL
from sectio.lp.iterate import Iterate, Method
from sectio.lp.program import Program


def either_side(program: Program, method: Method) -> Iterator[Iterate]:
    """A tall program has a small dual, which goes first. Where one side stalls, the other often does not."""
    m, n = program.A.shape
    dual_first = m > max(2 * n, SMALL)
    if dual_first:
        yield from on_dual(program, method)
    yield from method(program)
    if not dual_first and m and n < max(3 * m, 10 * SMALL):
        yield from on_dual(program, method)


def on_dual(program: Program, method: Method) -> Iterator[Iterate]:
    """The dual has a price for each finite bound, and a row for each variable: the prices must add up to its cost."""
    m, n = program.A.shape
    lower, upper = np.r_[program.row_lower, program.lower], np.r_[program.row_upper, program.upper]
    floors, ceilings = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper) & (lower < upper))
    priced = np.r_[floors, ceilings]
    if not priced.size:
        return
    dual = Program(
        -np.r_[lower[floors], upper[ceilings]],
        sparse.hstack([program.A.T, sparse.eye_array(n)], format="csc")[:, priced],
        program.sense * program.c,
        program.sense * program.c,
        np.r_[np.where(lower == upper, -np.inf, 0.0)[floors], np.full(ceilings.size, -np.inf)],
        np.r_[np.full(floors.size, np.inf), np.zeros(ceilings.size)],
    )
    for iterate in method(dual):
        prices = np.bincount(priced, iterate.x, m + n).astype(float, copy=False)
        yield replace(iterate, x=-iterate.y, y=prices[:m], phase="dual" if iterate.phase == "main" else iterate.phase)
