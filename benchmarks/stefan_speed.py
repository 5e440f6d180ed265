"""CPU time of `direct` against a plain enthalpy method, and of `fit` against `direct`.

python benchmarks/stefan_speed.py
"""

import time
import warnings
from functools import partial

import numpy as np

from sectio import Notice, stefan

TARGET = 1e-4  # the relative error in the front that both methods must reach
ENOUGH = 100  # a peer this many times slower is not refined further


def timed(work, repeats=3):
    """The least CPU time of a few runs, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def enthalpy_front(problem, cells, times):
    """Explicit finite differences on a fixed grid. The front is where the near phase's share adds up to."""
    near, far, latent = problem.near, problem.far, problem.latent_heat
    sign, dx = np.sign(problem.kappa), problem.length / cells  # signed, so that the near phase is the warm one
    x = (np.arange(cells) + 0.5) * dx
    u = sign * (problem.initial(x) - problem.melting_point)
    share = np.clip(problem.front / dx - np.arange(cells), 0, 1)
    heat = latent * share + np.where(u > 0, near.capacity, far.capacity) * u

    def kirchhoff(temperature):
        excess = sign * (temperature - problem.melting_point)
        return np.where(excess > 0, near.conductivity, far.conductivity) * excess

    steps = int(times[1] / (0.45 * dx**2 / max(near.diffusivity, far.diffusivity))) + 1
    dt, potential, fronts = times[1] / steps, np.empty(cells + 2), [problem.front]
    for start in times[:-1]:
        t = start + dt * np.arange(steps)
        for left, right in zip(
            kirchhoff(problem.left.temperature(t)), kirchhoff(problem.right.temperature(t)), strict=True
        ):
            potential[1:-1] = far.diffusivity * np.minimum(heat, 0) + near.diffusivity * np.maximum(heat - latent, 0)
            potential[0], potential[-1] = 2 * left - potential[1], 2 * right - potential[-2]
            heat += dt / dx**2 * (potential[2:] - 2 * potential[1:-1] + potential[:-2])
        fronts.append(dx * np.clip(heat / latent, 0, 1).sum())
    return np.array(fronts)


def direct_against_enthalpy(name):
    """Refine the peer until its largest error meets the target. Its RMS error does so some rows earlier."""
    problem, times = stefan.load(name), np.linspace(0, stefan.load(name).duration, 61)

    def errors(front):
        relative = np.abs(front / problem.true_histories["front"](times) - 1)
        return relative.max(), f"largest error {relative.max():.1e}, RMS {np.sqrt(np.mean(relative**2)):.1e}"

    print(name)
    for tolerance in (None, TARGET):
        seconds, result = timed(partial(stefan.solve, problem, times=times, tol=tolerance), repeats=5)
        print(f"  direct, tolerance {tolerance or 'default'}: {seconds:.2f} s, {errors(result.front)[1]}")
    cells, largest, ratio = 200, np.inf, 0
    while largest > TARGET and ratio < ENOUGH:
        peer_seconds, front = timed(partial(enthalpy_front, problem, cells, times), repeats=1)
        (largest, words), ratio = errors(front), peer_seconds / seconds
        print(f"  enthalpy, {cells} cells: {peer_seconds:.1f} s, {words}, {ratio:.1f} × direct", flush=True)
        cells = round(cells * 2**0.5)


def fit_against_direct(name, wall):
    case = stefan.load(name)
    forward = stefan.load(name, boundary={"left": wall}, measured={"sensors": None})
    direct_seconds, truth = timed(lambda: stefan.solve(forward))
    seconds, _ = timed(lambda: stefan.solve(case))
    print(f"{name}: direct {direct_seconds:.2f} s, fit {seconds:.2f} s, {seconds / direct_seconds:.1f} × direct")

    rng, before = np.random.default_rng(0), None
    for rows in (61, 610, 6100):
        t = np.linspace(0, case.duration, rows)
        readings = {
            x: truth.temperature(x, t) + case.readings.noise[0] * rng.normal(size=rows)
            for x in np.unique(case.readings.position)
        }
        problem = stefan.load(name, measured={"sensors": {"time": t, **readings}})
        seconds, _ = timed(partial(stefan.solve, problem))
        print(
            f"  {3 * rows} readings: {seconds:.2f} s"
            + (f", {seconds / before:.1f} × a tenth of them" if before else ""),
            flush=True,
        )
        before = seconds


if __name__ == "__main__":
    warnings.simplefilter("ignore", Notice)
    fit_against_direct("freezing-water", "-24 + 4*cos(pi*t/2400)")
    fit_against_direct("aluminium-casting", "420 - 120*exp(-(t/40)^2)")
    direct_against_enthalpy("steel-shell")
    direct_against_enthalpy("melting-ice")
