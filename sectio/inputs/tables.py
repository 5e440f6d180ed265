"""One reader for every table."""

import csv
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sectio.inputs.errors import InputError, unknown
from sectio.inputs.files import read_text
from sectio.inputs.formula import parse_number
from sectio.inputs.writing import PathLike, original_text

Column = str | int


class Table:
    def __init__(self, path: PathLike, preamble: list[str], headers: list[str], rows: list[list[str]]) -> None:
        self.preamble, self.headers, self._rows, self._path = preamble, headers, rows, path
        self.width = max(map(len, [headers, *rows]))

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, name: str) -> bool:
        return name.casefold() in [header.casefold() for header in self.headers]

    def where(self, row: int, column: Column | None = None) -> str:
        line = row + 1 + len(self.preamble) + bool(self.headers)
        return f"{self._path}, line {line}" + ("" if column is None else f", column {column!r}")

    def text(self, column: Column) -> list[str]:
        if isinstance(column, str):
            if not self.has(column):
                raise unknown("column", column, self.headers, str(self._path))
            column = [header.casefold() for header in self.headers].index(column.casefold())
        return [original_text(row[column]) if column < len(row) else "" for row in self._rows]

    def exact(self, column: Column) -> list[str]:
        return self.text(column)

    def numbers(self, column: Column, *, missing: bool = False) -> NDArray[np.float64]:
        return np.array(
            [
                np.nan if missing and cell in ("", "NaN", "NA") else parse_number(cell, where=self.where(row, column))
                for row, cell in enumerate(self.text(column))
            ]
        )

    def seconds(self, column: Column) -> NDArray[np.float64]:
        return self.numbers(column)

    def header_numbers(self) -> list[float | None]:
        """For each column, its header as a number, or None where it is a word."""
        return [_number(header) for header in self.headers]


def _number(cell: str) -> float | None:
    try:
        return parse_number(cell)
    except InputError:
        return None


def read_table(
    path: PathLike,
    *,
    expected: Sequence[str] = (),
    decimal: str | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Table:
    lines = [line for line in read_text(path, encoding=encoding).split("\n") if line.strip()]
    preamble = []
    while lines and lines[0].startswith("#"):
        preamble.append(lines.pop(0))
    rows = [[cell.strip() for cell in row] for row in csv.reader(lines)]
    if not rows:
        raise InputError(f"{path}: holds no table.")
    headed = any(cell and _number(cell) is None for cell in rows[0])
    return Table(path, preamble, rows[0] if headed else [], rows[headed:])
