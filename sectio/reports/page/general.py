"""The section of a user's own kind, about which nothing is known but its rows; and that of the cells that failed."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sectio.analysis.study.rows import SECONDS
from sectio.reports.page.cells import Cell, Cells, Curve
from sectio.reports.page.charts import (
    BARS,
    MOST_DOTS,
    REACH,
    chart,
    dot_chart,
    draw_line,
    draw_points,
    figure_of,
    fit_scale,
    in_parts,
    panels,
)
from sectio.reports.page.parts import Finding, Parts, Picture, Table, counted
from sectio.reports.typesetting import in_words, number, printable

MOST_SUMMARISED = 3  # metrics
MOST_METRICS = 12  # that are drawn
SEED = "seed"


def parts(cells: Cells) -> Parts:
    cells = Cells(map(_with_one_row_a_scalar, cells))
    curves = [metric for metric in cells.metrics if any(not math.isnan(cell[metric].at) for cell in cells)]
    scalars = [metric for metric in cells.metrics if metric not in curves]
    measured = [m for m in scalars if m != SECONDS and any(math.isfinite(cell[m].value) for cell in cells)]
    yield from (_range_of(cells, metric) for metric in measured[:MOST_SUMMARISED])
    if set(scalars) - {SECONDS}:
        yield Table("results", "The results of each cell, ± one standard error.", _scalar_table(cells, scalars))
    for metric in measured[:MOST_METRICS]:
        yield from _scalar_pictures(cells.having(metric), metric)
    for metric in curves[:MOST_METRICS]:
        yield from _curve_pictures(cells.having(metric), metric)
    if max(len(measured), len(curves)) > MOST_METRICS:
        yield Finding(f"Only the first {MOST_METRICS} metrics are drawn.")


def failures(cells: Cells) -> Parts:
    if failed := Cells(cell for cell in cells if cell.error):
        (commonest, _), *others = Counter(cell.error for cell in failed).most_common()
        cause = f"{'The commonest error' if others else 'The error'}: {printable(commonest):.300}"
        yield Finding(f"{len(failed):,} of {counted(len(cells), 'cell')} failed. {cause}", caveat=True)
        table = failed.table(axes=cells.varying or cells.axes).assign(error=[cell.error for cell in failed])
        yield Table("failed", "The cells that failed. The other tables and the figures leave them out.", table)


def against(cells: Cells, metric: str, axis: str) -> Curve:
    """A metric along a numeric axis. Cells that share a place there are repeats, and are averaged."""
    return Curve.of(sorted((group[0].settings[axis], *_mean(group, metric)) for group in cells.by(axis).values()))


def trend_figure(title: str, lines: Mapping[str, Cells], axis: str, metrics: Mapping[str, str]) -> Figure:
    """A panel for each metric, under its label."""
    with chart(title, in_words(axis), *metrics.values(), height=1.9 if len(metrics) == 1 else 1.5) as stack:
        for axes, metric in zip(stack, metrics, strict=True):
            for index, (name, line) in enumerate(lines.items()):
                draw_points(axes, against(line, metric, axis), name, index)
            fit_scale(axes, "y")
        fit_scale(axes, "x")
    return figure_of(axes)


def curve_figure(title: str, curves: Mapping[str, Curve], xlabel: str, ylabel: str, span: float = 1000) -> Figure:
    with chart(title, xlabel, ylabel) as (axes,):
        for index, (name, curve) in enumerate(curves.items()):
            draw_line(axes, curve, name, index)
        fit_scale(axes, "x", 1000)
        fit_scale(axes, "y", span)
    return figure_of(axes)


def _with_one_row_a_scalar(cell: Cell) -> Cell:
    """A scalar that comes several times, say once for each sensor, becomes a metric for each."""
    rows = {}
    for metric, group in cell.rows.items():
        if len(group) > 1 and math.isnan(group[0].at):
            labelled = len({row.label for row in group}) == len(group)
            for place, row in enumerate(group, 1):
                rows[f"{metric} ({row.label if labelled else place})"] = [row._replace(label="") if labelled else row]
        else:
            rows[metric] = group
    return Cell(cell.settings, rows)


def _range_of(cells: Cells, metric: str) -> Finding:
    ranked = sorted((cell for cell in cells if math.isfinite(cell[metric].value)), key=lambda cell: cell[metric].value)
    low, high = (number(*cell[metric][1:3]) for cell in (ranked[0], ranked[-1]))
    if low == high:
        return Finding(f"{in_words(metric)} is {low}.")
    first, last = (cell.name(cells.varying) for cell in (ranked[0], ranked[-1]))
    return Finding(f"{in_words(metric)} runs from {low} ({first}) to {high} ({last}).")


def _scalar_table(cells: Cells, metrics: Sequence[str]) -> pd.DataFrame:
    columns = [cells.table()]
    for metric in metrics:
        values = cells.table(metric).iloc[:, columns[0].shape[1] :].dropna(axis="columns", how="all")
        if any(labels := cells.labels(metric)):
            values[f"{metric} (label)" if values.shape[1] or metric in cells.axes else metric] = labels
        columns.append(values)
    return pd.concat(columns, axis="columns")


def _mean(repeats: Cells, metric: str) -> tuple[float, float]:
    values = [cell[metric].value for cell in repeats if abs(cell[metric].value) < 1e150]
    if len(repeats) == 1:
        return repeats[0][metric][1:3]
    if len(values) < len(repeats):  # a mean of only the repeats that went well would flatter the method
        return math.nan, math.nan
    return float(np.mean(values)), float(np.std(values, ddof=1) / math.sqrt(len(values)))


def _scalar_pictures(cells: Cells, metric: str) -> Parts:
    axes, words = cells.varying_but(SEED), in_words(metric)
    errors = " Seeds are averaged." * (SEED in cells.varying)
    errors += f" {BARS}" * (bool(errors) or any(cell[metric].std_error > 0 for cell in cells))
    if numeric := list(filter(cells.is_numeric, axes)):
        along = max(numeric, key=lambda axis: len(cells.by(axis)))
        for title, lines in panels(cells, [axis for axis in axes if axis != along][:1], [along, SEED]):
            draw = partial(trend_figure, title, lines, along, {metric: words})
            yield Picture(metric, title, f"{words} against {in_words(along)}.{errors}", draw)
    elif axes:
        for title, rows in in_parts("", cells.by(*axes), MOST_DOTS):
            dots = Curve.of((row, *_mean(repeats, metric)) for row, repeats in enumerate(rows.values()))
            sets = {"": dots._replace(error=REACH * dots.error)}
            draw = partial(dot_chart, title, words, ", ".join(axes), list(rows), sets)
            yield Picture(metric, title, f"{words} in each cell.{errors}", draw)


def _curve_pictures(cells: Cells, metric: str) -> Parts:
    """A metric named y_by_x names its axes. Rows with different labels are different lines."""
    ylabel, _, xlabel = map(in_words, metric.partition("_by_"))
    several = any(len(_lines(cell, metric)) > 1 for cell in cells)
    line_axes = [axis for axis in cells.varying[:1] if axis == "method" or not several]
    for subject, group in cells.by(*cells.varying_but(*line_axes)).items():
        curves = {
            ", ".join(filter(None, [cell.name(line_axes), printable(label)])): curve
            for cell in group
            for label, curve in _lines(cell, metric).items()
        }
        bands = f" Bands are ± {REACH} standard errors." * any(curve.error.any() for curve in curves.values())
        for title, some in in_parts(subject, curves):
            draw = partial(curve_figure, title, some, xlabel or "at", ylabel)
            yield Picture(metric, title, f"{ylabel} against {xlabel or 'the column at'}.{bands}", draw)


def _lines(cell: Cell, metric: str) -> dict[str, Curve]:
    rows, lines = cell.rows[metric], defaultdict(list)
    each_point_named = 1 < len(rows) == len({row.label for row in rows})
    for row in sorted(rows, key=lambda row: row.at):
        lines["" if each_point_named else row.label].append((row.at, row.value, row.std_error))
    return {label: Curve.of(points) for label, points in lines.items()}
