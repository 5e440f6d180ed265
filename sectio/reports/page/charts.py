"""The few shapes of chart that every kind of experiment draws with. All are one column wide."""

import contextlib
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from sectio.reports.page.cells import Cells, Curve
from sectio.reports.style import COLUMN_WIDTH, literal, series, styled_figure

MOST_LINES = 7  # as many as there are colours
MOST_DOTS = 24
LINE = 46  # characters of a legend or a title that fit the column
REACH = 2  # standard errors, in a bar or a band
HOLLOW: dict[str, Any] = {"markerfacecolor": "none", "markersize": 4.5, "markeredgewidth": 0.9}
BARS = f"Bars are ± {REACH} standard errors."


def in_parts(title: str, items: Mapping[str, Any], most: int = MOST_LINES) -> Iterator[tuple[str, dict[str, Any]]]:
    """As few even parts as have no more than `most` items each, with their titles."""
    pairs, count = list(items.items()), math.ceil(len(items) / most)
    for part in range(count):
        name = title if count == 1 else f"{title} ({part + 1} of {count})".strip()
        yield name, dict(pairs[part * len(pairs) // count : (part + 1) * len(pairs) // count])


def panels(cells: Cells, lines: Sequence[str], along: Sequence[str] = ()) -> Iterator[tuple[str, dict[str, Cells]]]:
    """The title and the lines of each figure. An axis tells lines apart, runs along them, or makes a new figure."""
    for title, group in cells.by(*cells.varying_but(*lines, *along)).items():
        yield from in_parts(title, group.by(*lines))


@contextlib.contextmanager
def chart(title: str, xlabel: str, *ylabels: str, height: float = 1.9) -> Iterator[list[Axes]]:
    """A panel for each `ylabel`, one above the other. The figure grows to hold the title and the legend."""
    with styled_figure() as figure:
        stack = list(figure.subplots(len(ylabels), sharex=True, squeeze=False)[:, 0])
        for axes, ylabel in zip(stack, ylabels, strict=True):
            axes.set_ylabel(wrapped(ylabel, round(15 * height)))
        stack[-1].set_xlabel(wrapped(xlabel, LINE))
        heading = wrapped(title, LINE, 4)
        if heading:
            figure.suptitle(heading, fontsize=8)
        yield stack
        figure.align_ylabels()
        text_lines = len(heading.splitlines()) + _legend(figure)
        figure.set_size_inches(COLUMN_WIDTH, 0.5 + height * len(ylabels) + 0.15 * text_lines)


def figure_of(axes: Axes) -> Figure:
    assert isinstance(axes.figure, Figure)
    return axes.figure


def wrapped(text: str, width: int, most_lines: int = 3) -> str:
    """A label. One that is too long loses its middle, since names tend to differ at their ends."""
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    if len(lines) > most_lines:
        lines = [*lines[: most_lines - 1], "…" + text[1 - width :]]
    return literal("\n".join(lines))


def draw_line(axes: Axes, curve: Curve, name: str, index: int, **look: Any) -> None:
    """A line, in a band if it has errors."""
    look = series(index) | {"marker": "o" if len(curve.x) == 1 else ""} | look
    axes.plot(curve.x, curve.y, label=wrapped(name, LINE), **look)
    if curve.error.any():
        ends = curve.y - REACH * curve.error, curve.y + REACH * curve.error
        step = "post" if look.get("drawstyle") == "steps-post" else None
        axes.fill_between(curve.x, *ends, color=look["color"], alpha=0.2, linewidth=0, step=step)  # type: ignore[arg-type]


def draw_points(axes: Axes, curve: Curve, name: str, index: int, **look: Any) -> None:
    """Markers, with bars if they have errors. They are hollow, so that one cannot hide another."""
    look = series(index, marker=True) | HOLLOW | look
    axes.plot(curve.x, curve.y, label=wrapped(name, LINE), **look)
    if curve.error.any():
        axes.errorbar(curve.x, curve.y, REACH * curve.error, fmt="none", color=look["color"], linewidth=0.7)


def dot_chart(title: str, xlabel: str, ylabel: str, names: Sequence[str], sets: Mapping[str, Curve]) -> Figure:
    """A row for each name. A set's `x` are the rows, and its errors are drawn as they are given."""
    labels = [wrapped(name, 20) for name in names]
    pitch = max(0.07 * len(sets), 0.13 * max(label.count("\n") + 1 for label in labels)) + 0.06
    with chart(title, xlabel, ylabel, height=max(pitch * len(names), 0.9)) as (axes,):
        for index, (label, dots) in enumerate(sets.items()):
            rows = dots.x + 0.72 * ((index + 0.5) / len(sets) - 0.5)
            look: dict[str, Any] = series(index, marker=True) | {"linestyle": "none"}
            axes.plot(dots.y, rows, label=wrapped(label, LINE), **look)
            axes.errorbar(dots.y, rows, xerr=dots.error, fmt="none", color=look["color"], linewidth=0.7)
        axes.set_yticks(range(len(names)), labels)
        axes.set_yticks(np.arange(len(names) - 1) + 0.5, minor=True)
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.tick_params(axis="y", which="both", length=0)
        axes.yaxis.grid(False)
        axes.yaxis.grid(True, which="minor")
        fit_scale(axes, "x")
    return figure_of(axes)


def fit_scale(axes: Axes, which: str, span: float = 20) -> None:
    """Logarithmic if the values are positive, and spread over this factor; whole ticks if they are whole."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    values = np.concatenate([[], *(np.asarray(line.get_data()[which == "y"], float) for line in axes.lines)])
    if len(values) and 0 < values.min() < values.max() / span and np.quantile(values, 0.25) < values.max() / span**0.5:
        axes.set(**{f"{which}scale": "log"})
        axis.set_minor_formatter(NullFormatter())
        if values.max() < 100 * values.min():
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    else:
        whole = bool((values == values.round()).all())
        axis.set_major_locator(MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1 if whole else 3))
        axes.ticklabel_format(axis=which, useOffset=False, scilimits=(-3, 5), useMathText=True)  # type: ignore[arg-type]


def _legend(figure: Figure) -> float:
    """Put the legend below, with each name once, and return its height in lines."""
    entries = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    named = {str(name): line for name, line in entries.items() if not str(name).startswith("_") and name}
    if not named:
        return 0
    widest = max(len(line) for name in named for line in name.splitlines())
    columns = min(max(1, (LINE + 12) // (widest + 7)), 4, len(named))
    columns = math.ceil(len(named) / math.ceil(len(named) / columns))
    figure.legend(named.values(), named, loc="outside lower center", ncols=columns, handlelength=2.6, columnspacing=1)
    return math.ceil(sum(name.count("\n") + 1 for name in named) / columns) + 0.5
