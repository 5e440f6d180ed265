"""Melt wax with a heater, read two thermocouples, and recover the heater's temperature from them.

python examples/stefan_from_python.py
"""

import numpy as np
import pandas as pd

from sectio import stefan

wax = {
    "material": {
        "melting_point": 53,
        "latent_heat": 1.6e8,
        "near": {"phase": "liquid", "conductivity": 0.15, "diffusivity": 8e-8},
        "far": {"conductivity": 0.25, "diffusivity": 1.4e-7},
    },
    "domain": {"length": 0.03, "duration": 3600, "front": 0},
    "initial": {"far": lambda x: 25.0},
    "boundary": {"left": lambda t: 25 + 60 * np.tanh(t / 900), "right": {"transfer": 10, "ambient": 25}},
}
truth = stefan.solve(wax, times=61)

rng = np.random.default_rng(0)
readings = pd.DataFrame(
    {x: truth.temperature(x, truth.time) + rng.normal(0, 0.2, 61) for x in (0.002, 0.008)}, index=truth.time
)
found = stefan.solve(
    stefan.load(wax, boundary={"left": "unknown"}, measured={"sensors": readings, "noise": 0.2}), times=61
)

print(found.message)
print(found.history[["time", "front", "left", "left_low", "left_high"]].assign(true_left=truth.left)[::10])
