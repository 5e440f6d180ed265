"""Four decomposition methods on u′ = 1 − u², u(0) = 0, whose solution is tanh t.

python examples/stefan_decomposition.py
"""

import numpy as np
from numpy.polynomial import Polynomial

from sectio.stefan.decomposition import Equation, adm, best_h, ham, hpm, improved_adm

TERMS = 8
t = Polynomial([0, 1])
riccati = Equation(operator=Polynomial.deriv, inverse=Polynomial.integ, start=t, nonlinear="u^2")

for end in (1.0, 2.0):  # the Taylor series of tanh converges only up to π/2
    times = np.linspace(0, end, 101)
    h = best_h(riccati, TERMS, norm=lambda u, times=times: np.linalg.norm(u(times)))
    series = {
        "ADM": adm(riccati, TERMS),
        "improved ADM": improved_adm(riccati, TERMS, first=t / 2),
        "HPM": hpm(riccati, TERMS),
        f"HAM, h = {h:.3f}": ham(riccati, TERMS, h=h),
    }
    print(f"Largest error on [0, {end:g}]")
    for name, terms in series.items():
        print(f"  {name:18}{np.abs(sum(terms)(times) - np.tanh(times)).max():.1e}")
