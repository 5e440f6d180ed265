"""Saving tables and figures in the formats that papers and spreadsheets take."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from sectio.inputs.writing import PathLike, file_stem, replacing, spreadsheet_text, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Without dates, the same figure gives the same file.
FIGURE_METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def save_results(folder: PathLike, tables: Mapping[str, pd.DataFrame], figures: Mapping[str, Figure]) -> list[Path]:
    """Write each table and figure under its name, and return the files."""
    written = [save_csv(Path(folder) / f"{file_stem(name)}.csv", table) for name, table in tables.items()]
    for name, figure in figures.items():
        written += [save_figure(Path(folder) / f"{file_stem(name)}.{kind}", figure) for kind in FIGURE_METADATA]
    return written


def save_csv(path: Path, table: pd.DataFrame) -> Path:
    """Write the columns of a table; its index is left out."""
    write_text(path, table.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\n"))
    return path


def save_figure(path: Path, figure: Figure) -> Path:
    import matplotlib as mpl

    kind = path.suffix.removeprefix(".").lower()
    # Journals refuse Type 3 fonts, which are matplotlib's default in PDF.
    with replacing(path) as scratch, mpl.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "sectio"}):
        figure.savefig(scratch, format=kind, dpi=200, metadata=FIGURE_METADATA.get(kind))
    return path


def _inert(cell: object) -> object:
    return spreadsheet_text(cell) if isinstance(cell, str) else cell
