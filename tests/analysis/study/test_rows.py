import csv
import io
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sectio.analysis.study.kind import Row
from sectio.analysis.study.rows import axes_of, csv_of, table_of

PLACE = {"experiment": "1", "kind": "toy"}
AWKWARD = ["=1+1", "@x", "-a", "'=b", "<script>", "a_b$", "../x", "NA", "nan", "007", "1e3", ' "a",\r\nb; ', "é"]


def table(*entries):
    return table_of(csv_of(entries).encode())


@pytest.mark.parametrize("text", AWKWARD)
def test_text_comes_back_and_is_no_formula_in_the_file(text):
    entry = ({"experiment": text, "kind": text, "method": text, text: text}, [Row(text, 1.0, label=text)], text)
    assert table(entry).iloc[0][["experiment", "kind", "method", text, "metric", "label", "error"]].eq(text).all()
    assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(io.StringIO(csv_of([entry]))) for cell in row)


@given(st.floats(allow_nan=False), st.text("a1.,;\"' =-#\\\t\r\né\u2028", min_size=1))
def test_any_number_and_any_label_come_back_exactly(number, label):
    row = table((PLACE | {"x": number}, [Row("y", number, abs(number), number, label)], "")).iloc[0]
    assert (row.value.hex(), row.std_error, row["at"], row.label) == (number.hex(), abs(number), number, label)
    assert float(row.x) == number


def test_an_axis_is_numbers_only_if_all_its_values_are():
    first = PLACE | {"runs": 1e6, "h": -0.5, "noise": 0, "relax": True}
    both = table((first, [Row("y", 1.0)], ""), (PLACE | {"h": "best", "noise": 0.5}, [Row("y", math.nan)], ""))
    assert both.runs.tolist() == [10**6, pd.NA]
    assert both.h.tolist() == ["-0.5", "best"]
    assert both.noise.tolist() == [0, 0.5]
    assert both.relax[0] == "true"
    assert both.error.isna().all()
    assert axes_of(both[1:]) == ["h", "noise"]
