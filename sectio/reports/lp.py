"""Tables and figures of a solved linear program."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sectio.lp import Result
from sectio.reports.style import PAGE_WIDTH, literal, series, styled_figure

ERRORS = {"gap": "gap", "primal_residual": "primal residual", "dual_residual": "dual residual"}
MARKED = 60  # iterations, beyond which markers would hide the line


def tables(result: Result) -> dict[str, pd.DataFrame]:
    summary = {
        "program": result.program.name,
        "method": result.method,
        "status": result.status,
        "objective": result.fun,
        "iterations": result.nit,
        **dict(zip(("primal_residual", "dual_residual", "gap"), result.residuals, strict=True)),
        "message": result.message,
    }
    return {
        "summary": pd.DataFrame([summary]),
        "variables": result.variables.reset_index(),
        "constraints": result.constraints.reset_index(),
        "history": result.history,
    }


def figures(result: Result) -> dict[str, Figure]:
    """The history, unless there is none to draw: the simplex method reports only its end."""
    history = result.history
    if len(history) < 2 or result.method == "highs":
        return {}
    panels = ["objective", "errors", *(name for name in ("potential", "step") if history[name].notna().any())]
    shape = (2, 2) if len(panels) == 4 else (1, len(panels))
    with styled_figure(PAGE_WIDTH, 2.3 * shape[0]) as figure:
        for axes, name in zip(figure.subplots(*shape).flat, panels, strict=True):
            if name == "errors":
                draw_errors(axes, history)
            else:
                draw_column(axes, history, name)
        figure.suptitle(literal(f"{result.program.name} by {result.method}: {result.status}"))
    return {"history": figure}


def draw_errors(axes: Axes, history: pd.DataFrame) -> None:
    """The gap and the residuals by iteration. An exact zero has no place on the scale, and is left out."""
    for index, (column, label) in enumerate(ERRORS.items()):
        if (positive := history[column] > 0).any():
            _draw_phases(axes, history.assign(value=history[column].where(positive)), index, label)
    if axes.lines:
        axes.set_yscale("log")
        axes.legend()
    _finish(axes, history, "relative error")


def draw_column(axes: Axes, history: pd.DataFrame, column: str) -> None:
    """The objective, the potential or the step by iteration."""
    _draw_phases(axes, history.assign(value=history[column]), 0, column)
    _finish(axes, history, column)


def _runs(history: pd.DataFrame) -> list[pd.DataFrame]:
    """A run begins at a start, which takes no iteration. Values of different runs do not compare."""
    return [run for _, run in history.groupby((history.iteration.diff() == 0).cumsum())]


def _draw_phases(axes: Axes, history: pd.DataFrame, index: int, label: str) -> None:
    for number, run in enumerate(_runs(history)):
        look = series(index, marker=len(history) <= MARKED)
        axes.plot(run.iteration, run.value, label=None if number else label, **look)


def _finish(axes: Axes, history: pd.DataFrame, quantity: str) -> None:
    if len(runs := _runs(history)) > 1:
        for run in runs[1:]:
            axes.axvline(run.iteration.iloc[0], color="#999999", linewidth=0.6)
        axes.set_title(" | ".join(run.phase.iloc[0] for run in runs), fontsize=7, color="#555555", loc="left")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set(xlabel="iteration", ylabel=quantity)
