import io
from dataclasses import replace

import numpy as np
import pytest

from sectio import lp
from sectio.reports.lp import figures, tables


def test_the_tables_hold_the_result():
    result = lp.solve([-1, -2], [[1, 1]], [4])
    made = tables(result)
    assert made["summary"].objective[0] == pytest.approx(-8)
    assert made["variables"].set_index("name").value.to_dict() == pytest.approx({"x1": 0, "x2": 4}, abs=1e-6)
    assert made["constraints"].dual[0] == pytest.approx(-2)
    assert len(made["history"]) == result.nit + 1


@pytest.mark.parametrize(
    ("method", "panels"),
    [
        ("mehrotra", ["objective", "relative error", "step"]),
        ("karmarkar", ["objective", "relative error", "potential", "step"]),
    ],
)
def test_the_figure_draws_the_whole_history(method, panels):
    result = lp.solve("example-10", method=method)
    figure = figures(result)["history"]
    assert [axes.get_ylabel() for axes in figure.axes] == panels
    curves = [line.get_ydata() for line in figure.axes[0].lines if line.get_transform() is figure.axes[0].transData]
    assert np.concatenate(curves).tolist() == result.history.objective.tolist()


def test_there_is_no_figure_without_a_history():
    assert figures(lp.solve("example-10", method="highs")) == {}
    assert figures(lp.solve([1], bounds=(2, 1))) == {}


def test_a_name_is_drawn_as_text():
    figure = figures(lp.solve(replace(lp.cube(2), name=r"$\nonsense$")))["history"]
    figure.savefig(io.BytesIO(), format="png")
    assert "nonsense" in figure.get_suptitle()
