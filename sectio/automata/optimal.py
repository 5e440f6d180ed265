"""`design`: solve for the best rule that places one point a step."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sectio.automata import trees, value_iteration
from sectio.automata.efficiency import CRITERIA
from sectio.automata.models import MODELS
from sectio.inputs.errors import InputError, one_of, whole_number
from sectio.solvers.bracket import Bracket
from sectio.solvers.method import Method
from sectio.solvers.orbit import Orbit
from sectio.solvers.settings import finite_bounds
from sectio.solvers.stored import table_method
from sectio.solvers.warp import Warp, warp_for

GRIDS = {"coin": 1201, "flat": 1201, "symmetric": 49}
MAX_TREE_TRIALS = 12  # a tree of 2**11 steps
MAX_NODES = 2_000_000


def design(
    model: str = "coin",
    trials: int | None = None,
    prior: Any = None,
    rate: str | None = None,
    *,
    bounds: Sequence[float] = (0, 1),
    grid: int | None = None,
    max_states: int = MAX_NODES,
) -> Method:
    """The best method under a model: in the limit, by value iteration, or for `trials`, by dynamic programming.

    prior: where the peak is, between `bounds`. The method that comes back has it built in.
    rate: "typical_rate" (the default in the limit), "expected_rate" (the default with `trials`) or "worst_rate".
    grid: how many places of the best point are told apart.
    max_states: the most nodes that the grid may have, over all trials.
    """
    number = MODELS.index(one_of("model", model, MODELS))
    trials = None if trials is None else whole_number("trials", trials)
    criterion = _criterion(rate or ("typical" if trials is None else "expected"))
    size = GRIDS[model] if grid is None else whole_number("grid", grid, 9)
    nodes = math.prod(value_iteration.grid_shape(number, size)) * (trials or 1)
    if nodes > whole_number("max_states", max_states):
        raise InputError(
            f"this design has {nodes:,} states, and the limit is {max_states:,}. "
            "Use a smaller grid or fewer trials, or raise max_states (--max-states)."
        )
    warp = _checked_prior(prior, bounds, model, trials)
    name = "-".join(["best", model, criterion, *([str(trials)] if trials else []), *(["prior"] if warp else [])])
    on_grid = value_iteration.solve(number, CRITERIA.index(criterion), size, trials).method(name)
    if trials is None or trials > MAX_TREE_TRIALS or model == "flat":
        return on_grid
    return table_method(name, _best_tree(on_grid, trials, model, criterion, warp), trials, knows_prior=bool(warp))


def _best_tree(on_grid: Method, trials: int, model: str, criterion: str, warp: Warp | None) -> Any:
    """The grid's answer for a level prior, carried through several warps and its mirror image, and each refined."""
    objective = trees.Objective(model == "symmetric", criterion, np.asarray if warp is None else warp.cdf)
    level = trees.unrolled(Orbit(on_grid, frozenset(Bracket._fields)), trials)
    starts = [level]
    if warp is not None:
        places = warp.coordinate(1 / 2), warp.coordinate(1)
        starts += [trees.warped(tree, place) for tree in (level, trees.mirrored(level)) for place in places]
    return trees.as_table(min((trees.refined(tree, objective) for tree in starts), key=objective.length))


def _criterion(rate: str) -> str:
    if rate == "mean_ratio":
        raise InputError("mean_ratio rewards a useless step followed by a lucky one. Design for typical_rate instead.")
    names = [f"{criterion}_rate" for criterion in CRITERIA]
    return rate if rate in CRITERIA else one_of("rate", rate, names).removesuffix("_rate")


def _checked_prior(prior: Any, bounds: Sequence[float], model: str, trials: int | None) -> Warp | None:
    if prior is None:
        return None
    if trials is None or trials > MAX_TREE_TRIALS or model == "flat":
        raise InputError(
            f"a prior is built into designs of up to {MAX_TREE_TRIALS} trials, under coin or symmetric. Further on "
            "the prior is level across the bracket: design without it, and give it to the search with warp='sqrt'."
        )
    return warp_for(prior, *finite_bounds(bounds))
