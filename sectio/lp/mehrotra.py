"""Mehrotra's predictor-corrector: Newton's method on the conditions of the central path, from an infeasible start.

    A x = b      x + w = upper      Aᵀ y + s − z = c      x s = μ      w z = μ

The vectors `primal` = (x, w) and `dual` = (s, z) hold the complementary pairs side by side.
"""

from collections.abc import Iterator

import numpy as np

from sectio.lp.iterate import Iterate
from sectio.lp.program import Program, Vector
from sectio.lp.projection import Projector
from sectio.lp.standard import StandardForm, standard_form

TO_BOUNDARY = 0.9995
REG = 1e-12
ACC = 1e-10
SPL = 1


def mehrotra(program: Program, projection: str) -> Iterator[Iterate]:
    form = standard_form(program)
    newton = Newton(form, Projector(form.A, projection))
    primal, y, dual = newton.start()
    step = np.nan
    for k in range(150):
        yield Iterate(*form.in_user_terms(primal, y), iterations=min(k, 1), step=step)
        if not 1e-30 < primal @ dual < 1e60:
            return
        newton.linearise(primal, y, dual)
        products = primal * dual
        mu = products.mean()

        dp, dy, dd = newton.direction(-products, accuracy=np.inf)
        reached = (primal + min(1, room(primal, dp)) * dp) @ (dual + min(1, room(dual, dd)) * dd) / primal.size
        dp, dy, dd = newton.direction((reached / mu) ** 3 * mu - products - dp * dd, accuracy=ACC)

        step, dual_step = min(1, TO_BOUNDARY * room(primal, dp)), min(1, TO_BOUNDARY * room(dual, dd))
        primal, y, dual = primal + step * dp, y + dual_step * dy, dual + dual_step * dd
        if form.halves.size:
            _draw_in(primal, form)


def room(point: Vector, direction: Vector) -> float:
    """The longest step that keeps a positive point from going negative."""
    steepest = -float((direction / point).min())
    return 1 / steepest if steepest > 0 else np.inf


def _draw_in(primal: Vector, form: StandardForm) -> None:
    plus, minus = primal[form.halves]
    excess = np.maximum(np.minimum(plus, minus) - SPL * (1 + abs(plus - minus)), 0)
    primal[form.halves] -= excess


class Newton:
    """The linearised conditions at one point, reduced to a projection with weights (s/x + z/w)^(−1/2)."""

    def __init__(self, form: StandardForm, projector: Projector) -> None:
        self.b, self.c, self.projector = form.b, form.c, projector
        self.bounded = np.flatnonzero(np.isfinite(form.upper))
        self.upper = form.upper[self.bounded]

    def start(self) -> tuple[Vector, Vector, Vector]:
        """The least-squares solutions of the equations, shifted well inside the orthant."""
        n, bounded = self.c.size, self.bounded
        self.projector.weigh(np.ones(n))
        x, _ = self.projector.nearest(np.zeros(n), self.b, accuracy=np.inf)
        s, minus_y = self.projector.nearest(self.c, accuracy=np.inf)
        s[bounded] /= 2
        primal, dual = np.concatenate([x, self.upper - x[bounded]]), np.concatenate([s, -s[bounded]])
        primal += max(-1.5 * primal.min(), 1e-2)
        dual += max(-1.5 * dual.min(), 1e-2)
        gap = primal @ dual
        return primal + gap / (2 * dual.sum()), -minus_y, dual + gap / (2 * primal.sum())

    def linearise(self, primal: Vector, y: Vector, dual: Vector) -> None:
        n, bounded = self.c.size, self.bounded
        self.primal, self.ratios = primal, dual / primal
        self.row_residual = self.b - self.projector.A @ primal[:n]
        self.bound_residual = self.upper - primal[bounded] - primal[n:]
        self.cost_residual = self.c - self.projector.transposed @ y - dual[:n]
        self.cost_residual[bounded] += dual[n:]
        curvature = self.ratios[:n] + REG / (1 + primal[:n])
        curvature[bounded] += self.ratios[n:]
        self.projector.weigh(1 / np.sqrt(curvature))

    def direction(self, change: Vector, accuracy: float) -> tuple[Vector, Vector, Vector]:
        """The step that meets the equations and, to first order, changes the products primal × dual as given."""
        n, bounded, weights = self.c.size, self.bounded, self.projector.weights
        pull = change / self.primal
        force = pull[:n] - self.cost_residual
        force[bounded] -= pull[n:] - self.ratios[n:] * self.bound_residual
        d, dy = self.projector.nearest(weights * force, self.row_residual, accuracy=accuracy)
        dx = weights * d
        dp = np.concatenate([dx, self.bound_residual - dx[bounded]])
        return dp, dy, pull - self.ratios * dp
