"""The section of an experiment on linear programs."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter

from sectio.analysis.study.rows import SECONDS
from sectio.reports.page.cells import Cell, Cells, Curve
from sectio.reports.page.charts import chart, draw_line, figure_of, fit_scale, in_parts
from sectio.reports.page.parts import Finding, Parts, Picture, Table, counted, listed

ANSWERS = ("optimal", "infeasible", "unbounded")
PROBLEM = ("problem", "relax", "optimum")  # every other axis is part of the solver
COLUMNS = ("objective", "iterations", "phase_1_iterations", "primal_residual", "dual_residual", "gap", SECONDS)
COSTS = {"iterations": "iterations, phase 1 included", SECONDS: "wall time, from one run each"}


def parts(cells: Cells) -> Parts:
    solver = cells.varying_but(*PROBLEM) or ["method"]
    yield from _findings(cells, solver)
    results = cells.table(*COLUMNS)
    results.insert(cells.table().shape[1], "status", cells.labels("status"))
    if len(cells.by(*PROBLEM)) > 1 < len(cells.by(*solver)):
        counts = _costs(cells, solver, "iterations").rename_axis("problem").reset_index()
        yield Table("iterations", "Iterations to an answer, phase 1 included.", counts)
        for cost, meaning in COSTS.items():
            caption = f"Performance profile by {meaning}: the share of problems answered within a factor of the best."
            for title, some in in_parts("", profiles(_costs(cells, solver, cost))):
                yield Picture(f"profile of {cost}", title, caption, partial(_profile_figure, title, some, cost))
    yield Table("results", "Each solve. Residuals and the gap are relative.", results)

    followed = Cells(cell for cell in cells if len(cell.rows.get("error_by_iteration", ())) > 1)
    caption, solvers = "Convergence: the largest of the relative gap and the two residuals.", list(cells.by(*solver))
    for problem, group in sorted(followed.by(*PROBLEM).items(), key=lambda item: -_longest(item[1])):
        for title, lines in in_parts(problem, group.by(*solver)):
            yield Picture("convergence", title, caption, partial(_convergence_figure, title, lines, solvers))


def profiles(costs: pd.DataFrame) -> dict[str, Curve]:
    """Dolan and Moré's: for each solver, the share of problems whose cost is within a factor of the least."""
    ratios = costs.div(costs.min(axis="columns"), axis="index").mask(costs == 0, 1.0).replace(np.inf, np.nan)
    end = 1.3 * np.nanmax([2, *ratios.max()])
    return {
        name: Curve.of((factor, (own <= factor).mean(), 0) for factor in np.unique([1, *own.dropna(), end]))
        for name, own in ratios.items()
    }


def _costs(cells: Cells, solver: list[str], cost: str) -> pd.DataFrame:
    """A row a problem and a column a solver. No answer is NaN."""
    costs = {
        name: {cell.name(PROBLEM): _cost(cell, cost) for cell in group} for name, group in cells.by(*solver).items()
    }
    return pd.DataFrame(costs).loc[list(cells.by(*PROBLEM))]


def _cost(cell: Cell, cost: str) -> float:
    extra = cell["phase_1_iterations"].value if cost == "iterations" else 0
    return cell[cost].value + extra if cell["status"].label in ANSWERS else math.nan


def _findings(cells: Cells, solver: list[str]) -> Parts:
    statuses = Counter(cell["status"].label for cell in cells)
    yield Finding(f"{counted(len(cells), 'solve')}: {', '.join(f'{n:,} {name}' for name, n in statuses.items())}.")
    if unanswered := [cell.name(cells.varying or solver) for cell in cells if cell["status"].label not in ANSWERS]:
        yield Finding(f"No answer was reached for {listed(unanswered)}.", caveat=True)
    if len(common := _costs(cells, solver, "iterations").dropna()) and common.shape[1] > 1:
        totals = common.sum()
        fewest, most = (listed(totals.index[totals == total]) for total in (totals.min(), totals.max()))
        spread = f"{totals.min():,.0f} by {fewest}" + f", up to {totals.max():,.0f} by {most}" * (fewest != most)
        yield Finding(f"Iterations on the {counted(len(common), 'problem')} that all answered: {spread}.")


def _longest(cells: Cells) -> float:
    """The hardest problems come first, since not all may be drawn."""
    return max(cell["iterations"].value for cell in cells)


def _convergence_figure(title: str, lines: Mapping[str, Cells], solvers: list[str]) -> Figure:
    with chart(title, "iteration", "relative error") as (axes,):
        for name, (cell, *_) in lines.items():
            curve = cell.curve("error_by_iteration")
            draw_line(axes, curve.where(curve.y > 0), name, solvers.index(name))
        fit_scale(axes, "y")
        ends = [line[0].curve("error_by_iteration").x.max(initial=1) for line in lines.values()]
        if max(ends) > 10 * min(ends):  # or the quick methods are one upright line
            axes.set_xscale("symlog", linthresh=1, linscale=0.3, subs=range(2, 10))
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.set_xlim(left=0)
    return figure_of(axes)


def _profile_figure(title: str, curves: Mapping[str, Curve], cost: str) -> Figure:
    with chart(title, f"{cost} ÷ the best solver's", "share of problems") as (axes,):
        for index, (name, curve) in enumerate(curves.items()):
            draw_line(axes, curve, name, index, drawstyle="steps-post")
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set(xlim=(curve.x[-1] ** -0.02, curve.x[-1]), ylim=(-0.03, 1.03))
    return figure_of(axes)
