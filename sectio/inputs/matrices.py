"""Matrices, with or without the names of their states."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sectio.inputs.formula import parse_number
from sectio.inputs.tables import read_table
from sectio.inputs.writing import PathLike, original_text


@dataclass(frozen=True)
class Matrix:
    rows: list[str] | None
    columns: list[str] | None
    values: NDArray[np.float64]
    exact: list[list[str]]
    preamble: list[str]


def read_matrix(
    path: PathLike,
    *,
    decimal: str | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Matrix:
    table = read_table(path, decimal=decimal, encoding=encoding, sheet=sheet)
    named = bool(table.headers)
    columns = [table.exact(column) for column in range(named, table.width)]
    exact = [[cell or "0" for cell in row] for row in zip(*columns, strict=True)]
    values = np.array([[parse_number(cell, where=table.where(i)) for cell in row] for i, row in enumerate(exact)])
    names = [original_text(name) for name in table.headers[1:]]
    return Matrix(table.text(0) if named else None, names or None, values, exact, table.preamble)
