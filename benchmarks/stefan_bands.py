"""The errors of `fit`, and how often its 95 % bands cover the truth, over many draws of noise.

python benchmarks/stefan_bands.py [DRAWS]

The readings come from `direct` at a tolerance of 1e-7, on a finer mesh than the fit uses.
"""

import sys
import warnings

import numpy as np
import pandas as pd

from sectio import Notice, stefan

FROM_ZERO = {"domain": {"front": 0}, "initial": {"far": 5}}
# The named problem, the unknown wall and its true history, the sensors, their noise, and other changes.
CASES = {
    "water": ("freezing-water", "left", "-24 + 4*cos(pi*t/2400)", [0.004, 0.012, 0.025], 0.1, {}),
    "aluminium": ("aluminium-casting", "left", "420 - 120*exp(-(t/40)^2)", [0.01, 0.03, 0.06], 1.0, {}),
    "steel, ramps": ("steel-shell", "left", [[0, 1000], [50, 1000], [90, 1150], [180, 1100]], [0.003, 0.02], 2.0, {}),
    "ice, right wall": ("melting-ice", "right", "-10 - 6*sin(t/1500)^2", [0.01, 0.15, 0.19], 0.1, {}),
    "water, from front = 0": ("freezing-water", "left", "-15 - 5*sin(t/1500)", [0.004, 0.012, 0.025], 0.1, FROM_ZERO),
}


def draws(name, side, wall, positions, noise, changes, count):
    forward = stefan.load(name, boundary={side: wall}, measured={"sensors": None}, **changes)
    truth = stefan.solve(forward, tol=1e-7, times=61)
    t, true = truth.time, truth.history
    for seed in range(count):
        rng = np.random.default_rng(seed)
        sensors = {"time": t} | {x: truth.temperature(x, t) + noise * rng.normal(size=len(t)) for x in positions}
        problem = stefan.load(
            name, boundary={side: "unknown"}, measured={"sensors": sensors, "noise": noise}, **changes
        )
        found = stefan.solve(problem, times=t).history
        yield {
            "wall / noise": np.sqrt(np.mean((found[side] - true[side]) ** 2)) / noise,
            "front %": 100 * (found.front / true.front - 1)[1:].abs().max(),
            "wall covered": true[side].between(found[f"{side}_low"], found[f"{side}_high"])[1:].mean(),
            "front covered": true.front.between(found.front_low, found.front_high)[1:].mean(),
        }


if __name__ == "__main__":
    warnings.simplefilter("ignore", Notice)
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 50
    for label, case in CASES.items():
        table = pd.DataFrame(draws(*case, count)).agg(["mean", "sem", "max"])
        print(f"{label}, {count} draws\n{table.to_string(float_format='{:.3f}'.format)}\n", flush=True)
