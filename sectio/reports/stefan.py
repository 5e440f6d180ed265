"""Tables and figures of a Stefan problem's result."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from sectio.reports.style import COLOURS, COLUMN_WIDTH, series, styled_figure
from sectio.stefan import Result

MOST_MARKERS = 2000  # beyond this, points go into vector files as a picture


def tables(result: Result) -> dict[str, pd.DataFrame]:
    """The tables that apply to this result."""
    facts = {"method": result.method, "status": result.status, "message": result.message, **result.details}
    rows = [*facts.items(), *(("notice", notice) for notice in result.notices)]
    found = {
        "summary": pd.DataFrame(rows, columns=["name", "value"]),
        "history": result.history,
        "field": result.temperatures,
        "sensors": result.sensors,
        "readings": result.readings,
        "errors": result.errors,
        "terms": result.terms,
        "residual_curve": result.residual_curve,
    }
    return {name: table for name, table in found.items() if len(table)}


def figures(result: Result) -> dict[str, Figure]:
    """The figures that apply to this result."""
    history, readings, found = result.history.sort_values("time"), result.readings, {}
    if history.time.nunique() > 1:
        found["field"] = _panels(partial(draw_field, field=result.temperatures, history=history))
        found["front"] = _panels(partial(draw_front, history=history), *_widths(history, "front"))
        walls = (partial(draw_wall, history=history, side=side) for side in ("left", "right"))
        found["walls"] = _panels(*walls, *_widths(history, "left", "right"))
        found["fluxes"] = _panels(partial(draw_fluxes, history=history))
    if len(readings):
        found["readings"] = _panels(
            partial(draw_readings, readings=readings), partial(draw_residuals, readings=readings)
        )
    if len(result.terms):
        found["terms"] = _panels(partial(draw_terms, terms=result.terms))
    if len(result.residual_curve):
        found["residual_curve"] = _panels(partial(draw_residual_curve, curve=result.residual_curve))
    return found


def draw_field(axes: Axes, field: pd.DataFrame, history: pd.DataFrame) -> None:
    """Temperature over time and depth, with the front on it."""
    grid = field.pivot_table(index="x", columns="time", values="temperature")
    # Round levels would fall on a uniform initial temperature, and draw its rounding errors as blotches.
    low, high = field.temperature.min(), field.temperature.max()
    levels = np.linspace(low, high, 24) if high - low > 1e-9 * abs(high) else [low - 1, high + 1]
    filled = axes.contourf(grid.columns, grid.index, grid.to_numpy(), levels=levels)
    filled.set_edgecolor("face")  # or vector files show seams between the levels
    outline = [withStroke(linewidth=2.6, foreground="black")]
    axes.plot(history.time, history.front, color="white", path_effects=outline, label="front")
    axes.figure.colorbar(filled, ax=axes, label="temperature", ticks=MaxNLocator(6))
    axes.set(xlabel="time", ylabel="distance from the left wall")
    axes.grid(False)
    high = history.front.iloc[0] > field.x.max() / 2
    axes.legend(loc="lower left" if high else "upper left", frameon=True, framealpha=0.9)


def draw_front(axes: Axes, history: pd.DataFrame) -> None:
    _with_band(axes, history, "front")
    axes.set(ylabel="front, from the left wall")


def draw_wall(axes: Axes, history: pd.DataFrame, side: str) -> None:
    _with_band(axes, history, side)
    axes.set(ylabel=f"{side} wall temperature")


def draw_fluxes(axes: Axes, history: pd.DataFrame) -> None:
    for index, side in enumerate(("left", "right")):
        axes.plot(history.time, history[f"{side}_flux"], label=f"{side} wall", **series(index))
    axes.set(xlabel="time", ylabel="heat flux into the slab")
    axes.legend()


def draw_readings(axes: Axes, readings: pd.DataFrame) -> None:
    """Readings as points, and the solution at each sensor as a line."""
    sensors = readings.groupby("position")
    for index, (position, rows) in enumerate(sensors):
        _points(axes, rows.time, rows.measured, index, many=len(readings) > MOST_MARKERS, label=f"x = {position:g}")
        axes.plot(
            rows.time,
            rows.computed,
            color="black",
            linewidth=0.7,
            label=None if index + 1 < len(sensors) else "computed",
        )
    axes.set(xlabel="time", ylabel="temperature")
    axes.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=0.6, handletextpad=0.2, handlelength=1.2
    )


def draw_residuals(axes: Axes, readings: pd.DataFrame) -> None:
    for index, (_, rows) in enumerate(readings.groupby("position")):
        _points(axes, rows.time, rows.residual, index, many=len(readings) > MOST_MARKERS)
    if np.isfinite(noise := readings.noise.max()):
        axes.axhspan(-2 * noise, 2 * noise, color="0.5", alpha=0.15, linewidth=0, label="± twice the noise")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    axes.set(xlabel="time", ylabel="measured − computed")


def draw_terms(axes: Axes, terms: pd.DataFrame) -> None:
    """The size of each term; those left out of the sum are hollow."""
    drawable = terms[(terms["size"] > 0) & (terms["size"] < 1e100)]
    for index, (phase, rows) in enumerate(drawable.groupby("phase", sort=False)):
        look, used = series(index, marker=True), rows[rows.used]
        axes.semilogy(rows.term, rows["size"], **look, markerfacecolor="white", linewidth=0.7)
        axes.semilogy(used.term, used["size"], **look, label=f"{phase} series")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="term (hollow: left out of the sum)", ylabel="size of the term, in degrees")
    if len(drawable):
        axes.legend()


def draw_residual_curve(axes: Axes, curve: pd.DataFrame) -> None:
    curve = curve.sort_values("h")
    for index, (column, label) in enumerate([("residual", "both"), ("near", "near phase"), ("far", "far phase")]):
        if column in curve:
            axes.semilogy(curve.h, curve[column], label=label, **series(index))
    axes.set(xlabel="h", ylabel="squared residual")
    axes.legend()


def _widths(history: pd.DataFrame, *names: str) -> list[Callable[[Axes], None]]:
    """A panel for each band, about zero: at the scale of the curve it is often thinner than the line."""

    def draw(axes: Axes, name: str) -> None:
        low, high = (history[f"{name}_{edge}"] - history[name] for edge in ("low", "high"))
        axes.fill_between(history.time, low, high, color=COLOURS[0], alpha=0.25, linewidth=0)
        axes.set(xlabel="time", ylabel=f"band about the {name if name == 'front' else f'{name} wall'}")

    return [partial(draw, name=name) for name in names if f"{name}_low" in history]


def _with_band(axes: Axes, history: pd.DataFrame, name: str) -> None:
    axes.plot(history.time, history[name], label="fitted", linewidth=1, **series(0))
    if f"{name}_low" in history:
        low, high = history[f"{name}_low"], history[f"{name}_high"]
        label = f"95 % band (median ±{((high - low) / 2).median():.2g})"
        axes.fill_between(history.time, low, high, color=COLOURS[0], alpha=0.25, linewidth=0, label=label)
        axes.legend()
    # A wall that is constant but for rounding is drawn as constant.
    if np.ptp(history[name]) < 1e-7 * (level := abs(history[name].mean())) and f"{name}_low" not in history:
        axes.set_ylim(history[name].mean() - level / 20, history[name].mean() + level / 20)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set(xlabel="time")


def _points(axes: Axes, x: pd.Series, y: pd.Series, index: int, *, many: bool, label: str | None = None) -> None:
    look: dict[str, Any] = series(index, marker=True)
    look |= {"linestyle": "none", "markersize": 1 if many else 2.5, "markeredgewidth": 0}
    axes.plot(x, y, **look, label=label, rasterized=many)


def _panels(*drawings: Callable[[Axes], None]) -> Figure:
    """One above the other, on a common horizontal axis."""
    with styled_figure(COLUMN_WIDTH, 1.1 + 1.6 * len(drawings)) as figure:
        for draw, axes in zip(drawings, figure.subplots(len(drawings), sharex=True, squeeze=False)[:, 0], strict=True):
            draw(axes)
            axes.label_outer()
        figure.align_ylabels()
    return figure
