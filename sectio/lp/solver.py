"""`solve`: from the user's arguments to a method, and from the referee's verdict to a result."""

import math
from functools import partial
from typing import Any

import numpy as np

from sectio.inputs.errors import one_of
from sectio.lp.arrays import from_arrays
from sectio.lp.mehrotra import mehrotra
from sectio.lp.program import Program
from sectio.lp.referee import Limits, Referee
from sectio.lp.result import Result
from sectio.lp.verdict import result_of


def solve(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "mehrotra",
    *,
    tol: float = 1e-7,
    max_iterations: int = 1000,
) -> Result:
    """Minimise c·x over A_ub x ≤ b_ub, A_eq x = b_eq and the bounds."""
    program = c if isinstance(c, Program) else from_arrays(c, A_ub, b_ub, A_eq, b_eq, bounds)
    one_of("method", method, ["mehrotra"])
    with np.errstate(all="ignore"):
        referee = Referee(program, Limits(tol, max_iterations, math.inf))
        return result_of(referee.decide(partial(mehrotra, projection="cholesky")), referee, method)
