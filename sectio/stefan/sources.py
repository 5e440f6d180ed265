"""Turning the values of a problem's keys into curves and readings, from files or from Python objects."""

import numbers
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sectio.inputs.errors import InputError, notify
from sectio.inputs.formula import parse_formula, parse_number
from sectio.inputs.settings import Section
from sectio.inputs.tables import Table, read_table
from sectio.stefan.curves import Array, Constant, Curve, Pointwise, Tabulated, survey

FILE_NAME = re.compile(r"\.[A-Za-z]\w{1,4}$")  # no formula ends in a point and a word
SHORTFALL = 1e-3  # of its range, by which a table may stop short: its ends are usually rounded
PROFILE_SHORTFALL = 0.05


class Sources:
    """Reads what the keys point to, and remembers the files."""

    def __init__(self, folder: Path, table_options: Mapping[str, Any]) -> None:
        self.folder, self.options = folder, table_options
        self.files: list[Path] = []

    def table(self, name: str | os.PathLike[str], where: str, expected: tuple[str, ...] = ()) -> Table:
        path = (self.folder / name).resolve()
        if not os.path.isfile(path):  # noqa: PTH113 - this one does not raise on an impossible name
            raise InputError(f"{where}: there is no file {str(path)!r}. Give its path from the problem file's folder.")
        self.files.append(path)
        return read_table(path, expected=expected, **self.options)

    def curve(self, section: Section, key: str, variable: str, start: float, end: float) -> Curve:
        """A curve in `variable`, checked to have values from `start` to `end`."""
        value, where = section.get(key), section.where(key)
        curve: Curve
        if isinstance(value, numbers.Real):
            return Constant(section.number(key))
        if callable(value):
            curve = Pointwise(value)
        elif isinstance(value, str) and not FILE_NAME.search(value.strip()):
            curve = parse_formula(value, [variable], where=where)
        else:
            curve = self._tabulated(value, variable, where)
            _check_range(curve, variable, start, end, where)
        points = survey(curve, start, end)
        if not (finite := np.isfinite(curve(points))).all():
            raise InputError(
                f"{where} has no finite value at {variable} = {points[~finite][0]:g}. "
                f"Give one for every {variable} from {start:g} to {end:g}."
            )
        return curve

    def sensors(self, section: Section) -> tuple[Array, Array, Array]:
        """The times, the positions, and a row of temperatures for each time. A missing reading is NaN."""
        value, where = section.get("sensors"), section.where("sensors")
        if isinstance(value, str | os.PathLike):
            table = self.table(value, where, ("time",))
            columns = [column for column in range(1, table.width) if any(table.text(column))]
            headers = [table.headers[column] if table.headers else "" for column in range(table.width)]
            stated = table.header_numbers() if table.headers else [None] * table.width
            positions = _positions(section, headers[1:], stated[1:], [column - 1 for column in columns])
            values = np.reshape([table.numbers(column, missing=True) for column in columns], (-1, len(table))).T
            return table.seconds(0), positions, values
        if isinstance(value, Mapping | pd.DataFrame):
            time, frame = _time_and_rest(pd.DataFrame(value), where)
            names = [str(name) for name in frame.columns]
            positions = _positions(section, names, [_number(name) for name in names], list(range(len(names))))
            return time, positions, _floats(frame, where)
        raise InputError(f"{where} is {value!r:.60}. Give the name of a table or, in Python, a DataFrame.")

    def _tabulated(self, value: object, variable: str, where: str) -> Tabulated:
        if isinstance(value, str | os.PathLike):
            table = self.table(value, where)
            if sum(any(table.text(column)) for column in range(table.width)) != 2:
                raise InputError(f"{where}: {value} must have two columns, {variable} and the value. Remove the rest.")
            points, values = table.seconds(0) if variable == "t" else table.numbers(0), table.numbers(1, missing=True)
        else:
            pairs = _floats(value.reset_index() if isinstance(value, pd.Series) else value, where)
            if pairs.ndim != 2 or pairs.shape[1] != 2:
                raise InputError(f"{where}: give a number, a formula in {variable}, or rows of [{variable}, value].")
            points, values = pairs.T
        kept = np.flatnonzero(np.isfinite(values) & np.isfinite(points))
        kept = kept[:: 1 if len(kept) < 2 or points[kept[0]] <= points[kept[-1]] else -1]
        if len(kept) < 2 or np.ptp(points[kept]) == 0:
            raise InputError(f"{where}: the table needs values at two or more {variable}. Add rows, or give a number.")
        kept = kept[np.argsort(points[kept], kind="stable")]
        return Tabulated(_apart(points[kept]), values[kept])


def _apart(points: Array) -> Array:
    """Two rows at one point are a jump: make it a very steep ramp."""
    repeats = np.arange(len(points)) - np.searchsorted(points, points)
    return np.asarray(points + repeats * min(1e-6 * np.ptp(points), np.diff(np.unique(points)).min() / len(points)))


def _check_range(table: Tabulated, variable: str, start: float, end: float, where: str) -> None:
    first, last = table.points[[0, -1]]
    shortfall = max(first - start, end - last) / (end - start or 1)
    covers = (
        f"{where}: the table runs from {variable} = {first:g} to {last:g}, and is needed from {start:g} to {end:g}."
    )
    if shortfall > (PROFILE_SHORTFALL if variable == "x" else SHORTFALL):
        raise InputError(f"{covers} Add rows, or check the units.")
    if shortfall > SHORTFALL:
        notify(f"{covers} Its end values are used beyond it.")


def _positions(section: Section, headers: list[str], stated: Sequence[float | None], used: list[int]) -> Array:
    """Where the sensors in the columns `used` are: from the key `positions` if there is one, or else the headers."""
    if "positions" in section:
        positions = _floats(section.get("positions"), section.where("positions")).ravel()
        if len(positions) not in (len(headers), len(used)):
            raise InputError(
                f"{section.where('positions')} has {len(positions)} entries for {len(used)} columns of readings. "
                "Give one position a column."
            )
        return positions[used] if len(positions) == len(headers) else positions
    for column in used:
        if stated[column] is None:
            raise InputError(
                f"{section.where('sensors')}: column {column + 2} is headed {headers[column]!r}, which is no position. "
                "Head each column after the time with its sensor's distance from the left wall, or list the "
                "distances as positions = [...]."
            )
    return np.array([stated[column] for column in used], dtype=float)


def _time_and_rest(frame: pd.DataFrame, where: str) -> tuple[Array, pd.DataFrame]:
    """The time is the first column, unless the index holds it."""
    indexed = not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None
    is_time = frame.index.dtype.kind in "mM" or (indexed and all(_number(str(name)) is not None for name in frame))
    if frame.empty:
        raise InputError(f"{where} has no readings. Give the time first, then one column a sensor.")
    time, rest = (frame.index.to_series(), frame) if is_time else (frame.iloc[:, 0], frame.iloc[:, 1:])
    if time.dtype.kind in "mM":
        time = (time - time.min() if time.dtype.kind == "M" else time).dt.total_seconds()
    return _floats(time, where), rest


def _floats(values: Any, where: str) -> Array:
    try:
        if isinstance(values, pd.DataFrame | pd.Series):
            return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{where} holds something that is not a number ({error}). Give numbers only.") from error


def _number(text: str) -> float | None:
    try:
        return parse_number(text)
    except InputError:
        return None
