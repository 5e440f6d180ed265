import math

import pytest

from sectio.analysis.study.kind import Row
from sectio.analysis.study.rows import csv_of, table_of


@pytest.fixture(scope="session")
def table():
    """A study's table from pairs of settings and rows, or of settings and an error."""

    def make(*cells, kind="mine", name="1"):
        entries = [({"experiment": name, "kind": kind} | settings, *_outcome(result)) for settings, result in cells]
        return table_of(csv_of(entries).encode())

    return make


def _outcome(result):
    return ([Row("failed", math.nan)], result) if isinstance(result, str) else (result, "")
