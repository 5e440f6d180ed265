"""The one piece of linear algebra that every interior-point method here needs: a weighted projection.

The point nearest to v with A W d = r is d = v + W Aᵀ u, where (A W² Aᵀ) u = r − A W v.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from sectio.lp.cholesky import Cholesky, Solve
from sectio.lp.program import Matrix, Vector

PROJECTIONS = ("cholesky", "cg")
REFINEMENTS = 8


class Projector:
    """Call `weigh(w)` once an iteration, then `nearest` as often as needed."""

    def __init__(self, A: Matrix, kind: str = "cholesky") -> None:
        self.A, self.transposed, self.squares = A.tocsr(), A.T, A.power(2).tocsr()
        self.cholesky = Cholesky(A) if kind == "cholesky" and A.shape[0] else None

    def weigh(self, weights: Vector) -> None:
        self.weights = weights
        diagonal = self.squares @ weights**2 + 1e-200
        self.row_norms = np.sqrt(diagonal)
        self.solve = self.cholesky.factor(weights, diagonal) if self.cholesky else self._by_gradients(diagonal)

    def nearest(self, v: Vector, r: Vector | float = 0.0, *, accuracy: float = 1e-12) -> tuple[Vector, Vector]:
        """The point d and its multipliers u. Each row is met to `accuracy`, relative to its norm and that of d.

        Near the optimum the factor is only a preconditioner, so what it leaves is removed by conjugate residuals.
        """
        u = self.solve(r - self._forward(v))
        d = v + self._back(u)
        if accuracy == np.inf:
            return d, u
        residual = (r - self._forward(d)) / self.row_norms
        left, enough = residual @ residual, accuracy**2 * (d @ d)
        tried: list[tuple[Vector, Vector, Vector]] = []
        while left > enough and len(tried) < REFINEMENTS:
            du = self.solve(residual * self.row_norms)
            dd = self._back(du)
            effect = self._forward(dd) / self.row_norms
            for old_du, old_dd, old_effect in tried:
                overlap = (effect @ old_effect) / (old_effect @ old_effect)
                du, dd, effect = du - overlap * old_du, dd - overlap * old_dd, effect - overlap * old_effect
            length = (residual @ effect) / (effect @ effect)
            gain = length * (residual @ effect)
            if not gain > 0.1 * left:
                break
            u, d, residual = u + length * du, d + length * dd, residual - length * effect
            left = residual @ residual
            tried.append((du, dd, effect))
        return d, u

    def mended(self, point: Vector, r: Vector) -> Vector:
        """A positive point that rounding took off A W d = r, moved back as far as it can without halving an entry."""
        correction, _ = self.nearest(np.zeros(point.size), r - self._forward(point), accuracy=np.inf)
        return point + correction / max(1.0, -2 * float((correction / point).min()))

    def _forward(self, d: Vector) -> Vector:
        return self.A @ (self.weights * d)  # type: ignore[no-any-return]

    def _back(self, u: Vector) -> Vector:
        return self.weights * (self.transposed @ u)  # type: ignore[no-any-return]

    def _by_gradients(self, diagonal: Vector) -> Solve:
        """Conjugate gradients on the matrix scaled to a unit diagonal, which is never formed."""
        m, norms = diagonal.size, self.row_norms
        if not m:
            return lambda right: right
        scaled = LinearOperator((m, m), lambda u: self._forward(self._back(u / norms)) / norms + 1e-14 * u, dtype=float)
        return lambda right: cg(scaled, right / norms, rtol=1e-12, maxiter=10 * m + 100)[0] / norms
