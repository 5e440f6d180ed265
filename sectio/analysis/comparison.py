"""`compare`: theory beside Monte Carlo, at the same number of trials."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from sectio.analysis.families import UserFamily
from sectio.analysis.monte_carlo import BRENT, Progress, simulate
from sectio.analysis.simulation import Simulation
from sectio.automata.automaton import Automaton
from sectio.automata.efficiency import RATES, Analysis
from sectio.automata.models import MODELS
from sectio.automata.targets import Target, analyze, get_target
from sectio.inputs.errors import InputError, one_of

DEFAULT_TARGETS = ("golden", "malenge", "gentry")
ROUNDING = 1e-10  # a trial, in the logarithm of a length: what separates two results that have no other error
SIMULATED = ("mean_length", "mean_length_se", "mean_log_length", "mean_log_length_se", "lost", "lost_se", "runs")


class Compared(NamedTuple):
    analysis: Analysis | None
    """None for Brent, which has no automaton."""
    simulation: Simulation | None
    """None for a chain, which has no rule to run."""


def compare(
    targets: Iterable[Target] = DEFAULT_TARGETS,
    model: str = "coin",
    *,
    family: str | UserFamily | None = None,
    trials: int = 16,
    runs: int = 10**6,
    seed: int = 0,
    workers: int = 1,
    **options: Any,
) -> pd.DataFrame:
    """One row a method: its rates under `model`, and its length after `trials` trials in theory and in simulation.

    `z` is how many standard errors the simulated mean length is from theory, and `z_log` the same for the mean of
    its logarithm, which stays sharp at any number of trials. `family` defaults to the one that `model` describes.
    Further options go to `simulate`; theory takes no account of them.
    """
    rows = side_by_side(targets, model, family, trials, runs=runs, seed=seed, workers=workers, **options)
    return comparison_table(rows, trials)


def side_by_side(
    targets: Iterable[Target],
    model: str,
    family: str | UserFamily | None,
    trials: int,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> list[Compared]:
    one_of("model", model, MODELS)
    listed = [targets] if isinstance(targets, str) or not isinstance(targets, Iterable) else list(targets)
    found = [target if target == BRENT else get_target(target) for target in listed]
    if not found:
        raise InputError("there is nothing to compare. Give at least one method.")
    family = family or ("coin" if model == "flat" else model)

    def report(index: int, done: int, total: int) -> None:
        if progress is not None:
            progress(round(1000 * (index + done / total)), 1000 * len(found))

    return [
        Compared(
            None if target == BRENT else analyze(target, model, trials=trials),
            None
            if isinstance(target, Automaton)
            else simulate(target, family, trials=trials, progress=partial(report, index), **options),
        )
        for index, target in enumerate(found)
    ]


def comparison_table(compared: list[Compared], trials: int) -> pd.DataFrame:
    columns = ["method", "model", "family", "trials", "states", "exact", *RATES, *(f"{r}_error" for r in RATES)]
    columns += ["expected_length", "expected_length_error", *SIMULATED, "z", "z_log"]
    table = pd.DataFrame([_row(*pair, trials) for pair in compared], columns=columns)
    return table.astype({"states": "Int64", "runs": "Int64"})


def _row(analysis: Analysis | None, simulation: Simulation | None, trials: int) -> dict[str, Any]:
    row: dict[str, Any] = {"trials": trials}
    if simulation is not None:
        row |= {key: getattr(simulation, key) for key in ("method", "family", *SIMULATED)}
    if analysis is None:
        return row
    log_length, error = (column[-1] for column in analysis.log_lengths(trials, "expected"))
    row |= {"method": analysis.name, "model": analysis.model, "exact": analysis.exact, **analysis.rates}
    row |= {f"{name}_error": analysis.error_of(name) for name in RATES}
    row |= {"expected_length": math.exp(log_length), "expected_length_error": math.exp(log_length) * math.expm1(error)}
    row["states"] = len(analysis.automaton.states) if analysis.exact else None
    if simulation is not None:
        mean_log, log_error = (column[-1] for column in analysis.log_lengths(trials, "typical"))
        floor, length = ROUNDING * trials, row["expected_length"]
        # The bound on an estimated theory is five of its standard errors.
        spread = math.hypot(simulation.mean_length_se, length * floor, length * error / 5)
        row["z"] = (simulation.mean_length - length) / spread if spread else math.nan
        log_spread = math.hypot(simulation.mean_log_length_se, floor, log_error / 5)
        row["z_log"] = (simulation.mean_log_length - mean_log) / log_spread
    return row
