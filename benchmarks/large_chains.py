"""The mean ratio of large chains, beside QuantEcon, a sparse LU and power iteration.

    python benchmarks/large_chains.py [STATES…]

Each solver runs in a process of its own, from the same two sparse matrices, after a warm-up on a small chain.
"""

import multiprocessing
import resource
import sys
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

PATIENCE = 40  # seconds
RIGHT = 1e-8


def random_chain(size):
    """Four ways out of each state, along a ring and three permutations: so every state has the same weight."""
    rng, states = np.random.default_rng(size), np.arange(size)
    targets = [np.roll(states, 1), *(rng.permutation(size) for _ in range(3))]
    chances, stay = rng.dirichlet([3] * 4), rng.uniform(0, 0.5, size)
    moves = sum(sparse.csr_array((np.full(size, p), (states, to))) for p, to in zip(chances, targets, strict=True))
    # Waiting in a state makes it heavier by a known factor.
    transition = sparse.diags_array(1 - stay) @ moves + sparse.diags_array(stay)
    return with_ratios(transition.tocsr(), 1 / (1 - stay), rng.uniform(0.5, 0.8, size))


def path_chain(size):
    """A walk along a path, whose weights follow from detailed balance."""
    rng = np.random.default_rng(size)
    weights = rng.uniform(0.8, 1.2, size) * np.linspace(1, 2, size)
    flow = 0.3 * np.minimum(weights[1:], weights[:-1])
    moves = sparse.diags_array([flow / weights[1:], flow / weights[:-1]], offsets=[-1, 1], format="csr")
    return with_ratios(
        (moves + sparse.diags_array(1 - moves.sum(axis=1))).tocsr(), weights, np.linspace(0.5, 0.8, size)
    )


def with_ratios(transition, weights, by_state):
    ratios = transition.copy()
    ratios.data = np.repeat(by_state, np.diff(transition.indptr))
    return transition, ratios, weights @ by_state / weights.sum()


def by_sectio(P, R):
    import sectio

    return sectio.analyze(sectio.Automaton.from_matrices(P, R)).mean_ratio


def by_quantecon(P, R):
    import quantecon

    if P.shape[0] > 10_000:
        raise MemoryError  # it eliminates on a dense copy
    return quantecon.MarkovChain(P).stationary_distributions[0] @ (P * R).sum(axis=1)


def by_spsolve(P, R):
    system = (sparse.eye_array(P.shape[0]) - P).T.tocsc()
    weights = np.append(1, spsolve(system[1:, 1:], -system[1:, [0]].toarray().ravel()))
    return weights @ (P * R).sum(axis=1) / weights.sum()


def by_power_iteration(P, R):
    backward, weights = P.T.tocsr(), np.full(P.shape[0], 1 / P.shape[0])
    for _ in range(min(100_000, 10**9 // P.nnz)):
        previous, weights = weights, backward @ weights
        if np.abs(weights - previous).sum() < 1e-10:
            break
    return weights @ (P * R).sum(axis=1)


def other_rates(P, R):
    import sectio

    return sectio.analyze(sectio.Automaton.from_matrices(P, R)).rates["mean_ratio"]


SOLVERS = {
    "sectio": by_sectio,
    "quantecon": by_quantecon,
    "spsolve": by_spsolve,
    "power": by_power_iteration,
    "all four rates": other_rates,
}


def measure(solver, make, size):
    """(CPU seconds, error, peak megabytes of the whole process)"""
    SOLVERS[solver](*make(400)[:2])
    P, R, truth = make(size)
    times = []
    while len(times) < 9 and sum(times) < 1.5:
        began = time.process_time()
        error = abs(SOLVERS[solver](P, R) - truth)
        times.append(time.process_time() - began)
    return min(times), error, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def isolated(*arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(measure, arguments).get(PATIENCE)
        except (multiprocessing.TimeoutError, MemoryError):
            return None


def main(sizes):
    for make in (random_chain, path_chain):
        running = list(SOLVERS)
        for size in sizes:
            found = {solver: result for solver in running if (result := isolated(solver, make, size))}
            running = [solver for solver in found if found[solver][0] < 3 or solver in ("sectio", "all four rates")]
            rivals = [
                t for s, (t, error, _) in found.items() if s in ("quantecon", "spsolve", "power") and error < RIGHT
            ]
            ratio = found["sectio"][0] / min(rivals, default=np.nan)
            print(f"{make.__name__}, {size:,} states: {ratio:.2f} times the best rival that is right")
            for solver, (seconds, error, megabytes) in found.items():
                print(f"  {solver:15} {seconds:9.4f} s   error {error:7.0e}   {megabytes:5.0f} MB", flush=True)


if __name__ == "__main__":
    main([int(float(size)) for size in sys.argv[1:]] or [10**3, 10**4, 10**5, 10**6])
