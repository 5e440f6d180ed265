"""A method of Sectio beside HiGHS's interior point (one thread, no crossover), on a folder of MPS files.

    python benchmarks/lp_speed.py FOLDER [--method karmarkar] [--memory]

Times are CPU times from the program in memory to its solution, the least of a few alternating runs. Ours includes
checking the answer; that of HiGHS includes its presolve.
"""

import argparse
import os
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd

from sectio import lp
from sectio.lp.highs import loaded

REPEAT_BELOW = 0.5  # seconds
REPEATS = 5


def timed(call):
    start = time.process_time()
    outcome = call()
    return time.process_time() - start, outcome


def peak_megabytes(call):
    """Of Python's and NumPy's allocations. The sparse factor itself lies outside them."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(path, options):
    program = lp.load(path)

    def solve():
        # A copy, so that no run inherits the scaling of the one before.
        return lp.solve(replace(program), method=options.method, time_limit=options.time_limit)

    ours, theirs = [], []
    while len(ours) < REPEATS and sum(ours) < REPEAT_BELOW:
        highs = loaded(program, solver="ipm", run_crossover="off", threads=1)
        theirs.append(timed(highs.run)[0])
        seconds, result = timed(solve)
        ours.append(seconds)
    optimum = program.sense * highs.getInfo().objective_function_value + program.constant
    row = {
        "program": path.name.partition(".")[0],
        "nonzeros": program.A.nnz,
        "status": result.status,
        "difference": abs(result.fun - optimum) / max(1, abs(optimum)),
        "iterations": result.nit,
        "their_iterations": highs.getInfo().ipm_iteration_count,
        "seconds": min(ours),
        "their_seconds": min(theirs),
        "ratio": min(ours) / min(theirs),
    }
    return row | {"megabytes": peak_megabytes(solve)} if options.memory else row


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method", default="mehrotra", choices=lp.METHODS)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each program")
    parser.add_argument("--memory", action="store_true", help="also measure the peak of memory")
    options = parser.parse_args()
    if not (paths := sorted(options.folder.glob("*.mps*"))):
        parser.error(f"{options.folder} holds no MPS files")
    table = pd.DataFrame([compare(path, options) for path in paths]).sort_values("nonzeros")
    print(table.to_string(index=False, float_format="{:.3g}".format))
    solved = table[table.status == "optimal"]
    print(f"\nsolved {len(solved)} of {len(table)}; largest relative difference {solved.difference.max():.1e}")
    print(f"median iterations {solved.iterations.median():g}, HiGHS {solved.their_iterations.median():g}")
    print(f"time beside HiGHS on those, in geometric mean: {np.exp(np.log(solved.ratio).mean()):.2f}")


if __name__ == "__main__":
    main()
