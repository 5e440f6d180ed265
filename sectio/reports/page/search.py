"""The section of an experiment on search methods: what it finds, and which tables and figures it has."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from statistics import NormalDist

import pandas as pd

from sectio.analysis.study.kind import Row
from sectio.automata.efficiency import RATES
from sectio.reports.automata import automaton_figure
from sectio.reports.page.cells import Cell, Cells
from sectio.reports.page.charts import BARS, MOST_DOTS, REACH, in_parts, panels
from sectio.reports.page.parts import MOST_LISTED, Finding, Parts, Picture, Table, counted, listed
from sectio.reports.page.search_figures import distribution_figure, length_figure, prior_figure, rates_figure
from sectio.reports.typesetting import in_words, number

THEORY = ("method", "model")  # all that the rates of a method without a horizon depend on
BELIEF = ("method", "prior", "warp")
SIMULATED_RATES = tuple(f"simulated_{rate}" for rate in RATES[:3])
FALSE_ALARMS = 1e-3  # the chance that a whole experiment is said to contradict a true theory


def parts(cells: Cells) -> Parts:
    analysed, simulated = _distinct(cells.having(*RATES), *RATES), cells.having("mean_length")
    yield from _rates(analysed)
    yield from _simulations(simulated)
    yield from _lengths(cells)
    yield from _priors(simulated)
    yield from _distributions(cells.having("length_probability"), list(cells.by("method")))
    yield from _automata(_distinct(cells.having("edge_source"), "edge_probability", "edge_reduction"))


def _distinct(cells: Cells, *metrics: str) -> Cells:
    """One cell for each method and model; or more, where the theory changes with the horizon, as Fibonacci's does."""
    first: dict[tuple[str, str], Cell] = {}
    for cell in map(_with_model, cells):
        first.setdefault((cell.name(THEORY), repr([cell.rows.get(metric) for metric in metrics])), cell)
    alike = Cells(first.values()).by(*THEORY).values()
    return Cells(_keeping(cell, *THEORY, *["trials"] * (len(group) > 1)) for group in alike for cell in group)


def _with_model(cell: Cell) -> Cell:
    """A study that names no model takes the one that its family suggests."""
    return Cell(
        {"model": "symmetric" if cell.settings.get("family") == "symmetric" else "coin"} | cell.settings, cell.rows
    )


def _keeping(cell: Cell, *axes: str) -> Cell:
    return Cell({axis: cell.settings[axis] for axis in axes if axis in cell.settings}, cell.rows)


def _lowest(cells: Cells, metric: str, axes: Sequence[str], margin: Callable[[Row, Row], float]) -> tuple[str, str]:
    """Who has the lowest value, with all that its error cannot tell from it; and that value."""
    best = min((cell[metric] for cell in cells), key=lambda row: (math.isnan(row.value), row.value))
    near = [cell for cell in cells if cell[metric].value <= best.value * (1 + 1e-9) + margin(best, cell[metric])]
    return listed(cell.name(axes) for cell in near), number(best.value, best.std_error)


def _both_bounds(*rows: Row) -> float:
    return sum(row.std_error for row in rows if row.std_error > 0)


def _noise(*rows: Row) -> float:
    return REACH * math.hypot(*(row.std_error for row in rows if row.std_error > 0))


def _rates(cells: Cells) -> Parts:
    if not cells:
        return
    for group in cells.by("model").values():
        under, winners = f"Under the {group[0].settings.get('model')} model", dict[str, list[str]]()
        for rate in RATES:
            who, value = _lowest(group, rate, ["method", "trials"], _both_bounds)
            winners.setdefault(who, []).append(f"{in_words(rate)} ({value})")
        verb = "the lowest" if len(group) > 1 else "this"
        said = [f"{verb} {listed(rates)}: {who}" for who, rates in winners.items() if who]
        yield Finding(f"{under}, {'; '.join(said)}.")

    caption = "The four rates per trial; lower is better. A chain keeps its own probabilities under any model."
    bounded = any(cell[rate].std_error > 0 for cell in cells for rate in RATES)
    table = cells.table("states", *RATES, axes=[*THEORY, "trials"], errors="bound")
    yield Table("rates", caption + " ± is a bound on the error." * bounded, table)
    for title, rows in in_parts("", cells.by("method", "trials", *cells.varying_but("method", "trials")), MOST_DOTS):
        yield Picture("rates", title, caption + " Bars bound the error." * bounded, partial(rates_figure, title, rows))


def _simulations(cells: Cells) -> Parts:
    if not cells:
        return
    if z := [abs(cell["z"].value) for cell in cells if not math.isnan(cell["z"].value)]:
        misses = sum(value > NormalDist().inv_cdf(1 - FALSE_ALARMS / len(z) / 2) for value in z)
        verdict = f"contradicts theory in {misses:,} of" if misses else "agrees with theory in"
        text = f"Simulation {verdict} {counted(len(z), 'cell')}; the largest gap is {max(z):.1f} standard errors."
        yield Finding(text, caveat=bool(misses))
    if doubtful := [cell.name(cells.varying or THEORY) for cell in cells if cell["reliable"].value == 0]:
        yield Finding(f"The mean length rests on too few rare runs for {listed(doubtful)}.", caveat=True)
    if losing := [cell["lost"].value for cell in cells if cell["lost"].value > 0]:
        text = f"In {counted(len(losing), 'cell')} the bracket misses the peak, in up to {max(losing):.2%} of runs."
        yield Finding(text, caveat=True)
    last, rivals = _at_most_trials(cells), [axis for axis in BELIEF if axis in cells.varying]
    for setting, group in list(last.by("trials", *last.varying_but("trials", "model", *BELIEF)).items())[:MOST_LISTED]:
        who, value = _lowest(group, "mean_length", rivals or ["method"], _noise)
        yield Finding(f"With {setting}, {'the shortest' if len(group) > 1 else 'the'} mean length ({value}): {who}.")

    axes, described = dict.fromkeys(["method", *cells.varying_but("runs")]), pd.Series(["z" in c.rows for c in cells])
    lengths = cells.table(
        "runs", "mean_length", "expected_length", "z", "difference", *["lost"] * bool(losing), axes=axes
    )
    lengths = lengths.assign(
        **{name: lengths[name].where(described) for name in lengths if name.startswith("expected")}
    )
    lengths = lengths.dropna(axis="columns", how="all")
    if doubtful:
        lengths["reliable"] = ["yes" if cell["reliable"].value else "no" for cell in cells]
    caption = "The final length in simulation, ± one standard error."
    caption += " z is its distance from theory's expected length, in standard errors." * ("z" in lengths)
    if "difference" in lengths:
        caption += f" The difference is from {next(filter(None, cells.labels('difference')), 'the first')}, paired."
    yield Table("lengths", caption, lengths)
    rates = cells.table(*SIMULATED_RATES, axes=axes).rename(columns=lambda name: name.removeprefix("simulated_"))
    yield Table("simulated rates", "Rates in simulation, over the second half of the trials.", rates)


def _at_most_trials(cells: Cells) -> Cells:
    groups = cells.by(*cells.varying_but("trials", "runs")).values()
    return Cells(max(group, key=lambda cell: (cell.settings.get("trials", 0), cell["runs"].value)) for group in groups)


def _lengths(cells: Cells) -> Parts:
    plain = Cells(
        cell for cell in cells.having("expected_length_by_trial", "mean_length") if "prior" not in cell.settings
    )
    for title, lines in panels(plain, ["method"], ["trials", "runs"]):
        group = Cells(cell for line in lines.values() for cell in line)
        caption = "Mean length of the bracket against trials."
        caption += " Lines: theory." * bool(group.having("expected_length_by_trial"))
        if any("z" not in cell.rows for cell in group.having("mean_length").having("expected_length")):
            caption += " It is the model's, and does not describe these functions exactly."
        caption += f" Markers: simulation. {BARS}" * bool(group.having("mean_length"))
        yield Picture("length", title, caption, partial(length_figure, title, lines, list(cells.by("method"))))


def _priors(cells: Cells) -> Parts:
    if "prior" in cells.axes:
        caption = f"The effect of a prior, in simulation: below 1, it beats golden section without one. {BARS}"
        for title, lines in panels(
            cells, ["method", *cells.varying_but(*cells.varying_but("prior", "warp"))], ["trials", "runs"]
        ):
            title = title if "prior" in cells.varying else ", ".join(filter(None, [cells[0].name(["prior"]), title]))
            yield Picture("prior", title, caption, partial(prior_figure, title, lines))


def _distributions(cells: Cells, methods: list[str]) -> Parts:
    last = _at_most_trials(cells)
    for setting, group in last.by("trials", *last.varying_but("trials", "method")).items():
        for title, lines in in_parts(setting, group.by("method")):
            caption = (
                f"The distribution of the final length. Bands are ± {REACH} standard errors, often too thin to see."
            )
            yield Picture("distribution", title, caption, partial(distribution_figure, title, lines, methods))


def _automata(cells: Cells) -> Parts:
    tables = []
    for cell in cells:
        columns = ("source", "target", "probability", "reduction", "cost")
        edges = pd.DataFrame({name: [row.value for row in cell.rows[f"edge_{name}"]] for name in columns})
        states = pd.DataFrame(
            [(row.label, row.value) for row in cell.rows["stationary"]], columns=["name", "stationary"]
        )
        title = cell.name(cell.settings)
        yield Picture("automaton", title, f"The automaton of {title}.", partial(automaton_figure, edges, states, title))
        tables.append(pd.DataFrame(cell.settings | _named_ends(edges, states) | dict(edges[list(columns[2:])].items())))
    if tables:
        yield Table("edges", "The edges of each automaton.", pd.concat(tables, ignore_index=True))


def _named_ends(edges: pd.DataFrame, states: pd.DataFrame) -> dict[str, object]:
    names = states["name"].to_numpy()
    return {"from": names[edges.source.astype(int)], "to": names[edges.target.astype(int)]}
