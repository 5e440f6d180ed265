"""SciPy's Radau integrator, made to cope with a state at rest and with a wall that jumps."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import Radau
from scipy.linalg.lapack import dgetrs, zgetrs

from sectio.stefan.curves import Array

PATIENCE = 3000  # steps in which the time must grow by a thousandth, or reach a stop
NEGLIGIBLE = 1e-4  # of the tolerance

Derivative = Callable[[float, Array], Array]


class Step(NamedTuple):
    end: float
    state: Array
    origin: float
    dense: Any

    def __call__(self, t: Any) -> Any:
        """The state at times within the step. One that is shorter than the rounding of t is not extrapolated."""
        return self.dense(np.clip(t - self.origin, self.dense.t_min, self.dense.t_max))


def steps(
    rates: Derivative, jacobian: Derivative, state: Array, stops: Iterable[float], **settings: Any
) -> Iterator[Step]:
    """The steps from t = 0, which land on each stop. They end early if the integrator can go no further.

    After a jump, the steps needed can be shorter than the rounding of t. The clock then restarts from zero.
    """
    origin = t = 0.0
    solver = _radau(rates, jacobian, origin, state, **settings)
    for stop in stops:
        mark, tries = t, 0
        while t < stop:
            mark, tries = (t, 0) if t > 1.001 * mark else (mark, tries + 1)
            solver.t_bound, solver.status = stop - origin, "running"
            if tries == PATIENCE:
                return
            if not _advance(solver):
                if origin + solver.t == origin:
                    return
                origin += solver.t
                solver = _radau(rates, jacobian, origin, solver.y, **settings)
            elif (end := stop if solver.status == "finished" else origin + solver.t) > t:
                t = end
                yield Step(end, solver.y, origin, solver.dense_output())


def _radau(rates: Derivative, jacobian: Derivative, origin: float, state: Array, **settings: Any) -> Any:
    with np.errstate(all="ignore"):
        solver = Radau(
            lambda t, y: rates(origin + t, y),
            0.0,
            state,
            settings["max_step"],
            jac=lambda t, y: jacobian(origin + t, y),
            **settings,
        )
    negligible = NEGLIGIBLE * settings["atol"]

    def solve_lu(factors: Any, right: Array) -> Any:
        correction = (zgetrs if right.dtype.kind == "c" else dgetrs)(*factors, right)[0]  # lu_solve, less its checks
        # At rest Newton's corrections are rounding errors, which do not shrink: Radau would take that for divergence.
        return 0 * correction if (np.abs(correction) <= negligible).all() else correction

    solver.solve_lu = solve_lu
    return solver


def _advance(solver: Any) -> bool:
    try:
        with np.errstate(all="ignore"):  # a trial step may overflow; it is then refused
            solver.step()
    except ValueError:  # a Jacobian that is not finite
        return False
    solver.error_norm_old = solver.error_norm_old or None  # an error of zero would predict a step of zero
    return bool(solver.status != "failed")
