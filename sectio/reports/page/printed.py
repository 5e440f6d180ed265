"""Published values beside recomputed ones. Any kind may give these rows, with the value's number in `at`."""

import math
from collections import Counter

import pandas as pd

from sectio.reports.page.cells import Cell, Cells
from sectio.reports.page.parts import Finding, Parts, Table, counted
from sectio.reports.typesetting import number

PRINTED, RECOMPUTED, AGREES = METRICS = "printed", "recomputed", "agrees"
VERDICTS = {1.0: "agrees", 0.0: "differs"}
UNJUDGED = "not judged"


def parts(cells: Cells) -> Parts:
    if cells := Cells(cell for cell in cells if _has_claims(cell)):
        table = pd.DataFrame([row for cell in cells for row in _claims(cell, cells.varying)])
        table["note"] = table.note.mask((table.note == table.note.shift()) & (table.note != ""), "As above.")
        yield Finding(tally(Counter(table.verdict)))
        empty = [name for name in ("ours_se", "note") if table[name].isin(["", math.nan]).all()]
        yield Table(PRINTED, "Each printed value beside ours.", table.drop(columns=empty))


def without_claims(cells: Cells) -> Cells:
    return Cells(cell.without(*METRICS) if _has_claims(cell) else cell for cell in cells)


def tally(verdicts: Counter[str]) -> str:
    counts = {verdict: verdicts[verdict] for verdict in (*VERDICTS.values(), UNJUDGED) if verdicts[verdict]}
    said = [f"{count:,} {verdict if count == 1 else verdict.removesuffix('s')}" for verdict, count in counts.items()]
    return f"{counted(verdicts.total(), 'printed value')} beside ours: {', '.join(said)}."


def _has_claims(cell: Cell) -> bool:
    return len({len(cell.rows.get(metric, ())) for metric in METRICS}) == 1 and not math.isnan(cell[PRINTED].at)


def _claims(cell: Cell, axes: list[str]) -> list[dict[str, object]]:
    return [
        {axis: cell.settings.get(axis) for axis in axes}
        | {"quantity": ours.label, "printed": printed.label or number(printed.value)}
        | {"ours": ours.value, "ours_se": ours.std_error}
        | {"verdict": VERDICTS.get(agrees.value, UNJUDGED), "note": agrees.label}
        for printed, ours, agrees in zip(*(sorted(cell.rows[m], key=lambda row: row.at) for m in METRICS), strict=True)
    ]
