"""What a single use costs: starting the command, and the bookkeeping of one real search.

python benchmarks/latency.py
"""

import subprocess
import sys
import timeit

from scipy.optimize import minimize_scalar

import sectio

TURNS = 9


def running(*arguments):
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def best_times(first, second, number=1):
    turns = [(timeit.timeit(first, number=number), timeit.timeit(second, number=number)) for _ in range(TURNS)]
    return [min(times) / number for times in zip(*turns, strict=True)]


def trivial(x):
    return abs(x - 0.3)


def by_sectio():
    return sectio.minimize(trivial, (0, 1), xtol=1e-8)


def by_scipy():
    return minimize_scalar(trivial, bounds=(0, 1), method="bounded", options={"xatol": 1e-8})


def main():
    imports = running("-c", "import numpy, scipy.sparse, pandas, networkx")
    ours, theirs = best_times(running("-m", "sectio", "analyze", "malenge"), imports)
    print(
        f"sectio analyze malenge: {ours:.2f} s, {ours / theirs:.2f} times importing NumPy, SciPy, pandas and networkx"
    )
    ours, theirs = best_times(by_sectio, by_scipy, number=300)
    ours, theirs = ours / by_sectio().nfev, theirs / by_scipy().nfev
    print(f"golden search: {ours * 1e6:.1f} µs an evaluation, {ours / theirs:.2f} times SciPy's bounded search")


if __name__ == "__main__":
    main()
