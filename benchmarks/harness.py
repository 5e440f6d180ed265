"""What the harness costs a cell, and how a study scales with its cells and its workers.

python benchmarks/harness.py
"""

import tempfile
import time
from typing import ClassVar

import sectio

TURNS = 2
TRIALS = 30


class Empty(sectio.Kind):
    keys: ClassVar = {"x": ...}

    def run(self, cell):
        yield sectio.Row("y", cell["x"])


def stored_study(experiment, workers=1):
    def run():
        with tempfile.TemporaryDirectory() as folder:
            sectio.run_study({"experiment": experiment}, folder, workers=workers)

    return run


def best_times(*contenders):
    def timed(contender):
        began = time.perf_counter()
        contender()
        return time.perf_counter() - began

    return map(min, zip(*([timed(contender) for contender in contenders] for _ in range(TURNS)), strict=True))


def main():
    for workers in (1, 2):
        few, many = best_times(*(stored_study({"kind": Empty, "x": range(n)}, workers) for n in (1000, 10_000)))
        print(f"empty cells, {workers} worker(s): {many / 10:.2f} ms each; 10,000 cost {many / few:.1f} times 1,000")

    for runs in (10**8, 5 * 10**8):
        search = {"kind": "search", "method": "golden", "family": "skewed", "trials": TRIALS, "runs": runs}
        one, two = best_times(stored_study(search), stored_study(search, workers=2))
        print(
            f"{runs * TRIALS:.1e} evaluations: {one:.1f} s. Two workers, their start included, are {one / two:.2f} "
            f"times as fast, at {runs * TRIALS / two / 2e6:.0f} million a second each"
        )


if __name__ == "__main__":
    main()
