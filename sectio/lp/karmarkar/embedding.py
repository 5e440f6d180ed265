"""The primal-dual variant: the homogeneous self-dual embedding is in Karmarkar's form, whatever the program.

    minimise θ   over   A x − b τ + b̄ θ = 0,   −Aᵀ y − s + c τ − c̄ θ = 0,   b·y − c·x − κ + z̄ θ = 0

with x, s, κ, θ, τ ≥ 0 and y free. Its optimum is 0, and all-ones is inside it. In the end either τ > 0, and (x, y) / τ
is optimal, or κ > 0, and x or y is a certificate.

b̄ θ, c̄ θ and z̄ θ are recomputed from the point at every iteration. They do not enter any solution with θ = 0, so
rounding errors are absorbed in them and shrink with θ.
"""

from collections.abc import Iterator

import numpy as np

from sectio.lp.iterate import Iterate
from sectio.lp.karmarkar.projective import descend
from sectio.lp.karmarkar.steps import StepRule
from sectio.lp.program import Program, Vector
from sectio.lp.projection import Projector
from sectio.lp.standard import StandardForm, standard_form

KAPPA, THETA, TAU = -3, -2, -1


def primal_dual(program: Program, rule: StepRule, projection: str, phase: str = "main") -> Iterator[Iterate]:
    form = standard_form(program).without_upper_bounds()
    return descend(Embedding(form, projection), rule, form, phase)


class Embedding:
    """Vectors are laid out as (y, x, s, κ, θ, τ). A direction changes y absolutely, and the rest relatively."""

    def __init__(self, form: StandardForm, projection: str) -> None:
        self.A, self.b, self.c = form.A, form.b, form.c
        self.primal, self.dual = Projector(form.A, projection), Projector(form.A, projection)
        self.m, n = form.A.shape
        self.point = np.concatenate([np.zeros(self.m), np.ones(2 * n + 3)])
        self.y, self.x, self.s = np.split(self.point[:KAPPA], [self.m, self.m + n])  # views
        self.positive = self.point[self.m :]
        self.d: Vector = np.zeros(self.point.size)

    def direction(self) -> Vector:
        """The subspace is the sum of orthogonal parts, cut by the third equation, and joined by the point itself."""
        x, s, y, b, c, m = self.x, self.s, self.y, self.b, self.c, self.m
        kappa, _, tau = self.point[KAPPA:]
        self.primal.weigh(x)
        self.dual.weigh(1 / s)
        zeros, ones = np.zeros(x.size), np.ones(x.size)
        third = np.concatenate([b, -c * x, zeros, [-kappa, kappa + c @ x - b @ y, 0]])

        # With τ held still, the first two equations leave: the null space of A X, the range of S⁻¹ Aᵀ, κ, and this.
        dx, _ = self.primal.nearest(zeros, tau * b - self.A @ x)
        ds, minus_dy = self.dual.nearest((tau * c - self.dual.transposed @ y - s) / s)
        lowering = np.concatenate([-minus_dy, dx, ds, [0, -1, 0]])
        unit = lowering / self._dot(lowering, lowering)

        dx, _ = self.primal.nearest(-c * x)
        minus_ds, dy = self.dual.nearest(zeros, b)
        normal = np.concatenate([dy, dx, -minus_ds, [-kappa, 0, 0]]) + (third @ lowering) * unit

        dx, _ = self.primal.nearest(ones)
        rest, dy = self.dual.nearest(ones)
        centre = np.concatenate([dy, dx, ones - rest, [1, 0, 0]]) + lowering[m:].sum() * unit

        def cut(v: Vector) -> Vector:
            return np.asarray(v - (third @ v) / (third @ normal) * normal)

        itself = np.concatenate([y, np.ones(self.positive.size)])
        joined = itself - cut(centre)
        cost = cut(-unit) + joined[THETA] / self._dot(joined, joined) * joined
        d = cost[m:].mean() * itself - cost
        self.d[:] = d * -d[THETA] / self._dot(d, d)  # a factor of 1, but for rounding
        return self.d[m:]

    def solution(self) -> tuple[Vector, Vector]:
        return self.x / self.point[TAU], self.y / self.point[TAU]

    def potential(self) -> float:
        return float(self.positive.size * np.log(self.point[THETA]) - np.log(self.positive).sum())

    def move(self, alpha: float) -> None:
        self.y += alpha * self.d[: self.m]
        self.positive *= 1 + alpha * self.d[self.m :]
        self.point /= self.positive.mean()

    def spent(self) -> bool:
        return bool(self.point[THETA] < 1e-22)

    def _dot(self, u: Vector, v: Vector) -> float:
        return u[self.m :] @ v[self.m :]  # type: ignore[return-value]
