import networkx as nx
import pytest

import sectio

NAME = "<script>"


def chain():
    return sectio.Automaton.from_graph(nx.DiGraph([(NAME, NAME, {"probability": 1, "reduction": 0.25})]), name=NAME)


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (chain, "0.25"),
        (lambda: sectio.analyze(chain()), "typical_rate"),
        (lambda: sectio.simulate("golden", runs=10), "mean_length"),
        (lambda: sectio.maximize(lambda x: -abs(x - 1), (0, 3)), "converged"),
        (lambda: sectio.lp.solve(sectio.lp.Program([1], [[1]], 2, 3, 0, 9, column_names=[NAME])), "objective at 2"),
        (lambda: sectio.stefan.solve("melting-ice", tol=1e-3), "left_flux"),
    ],
)
def test_a_result_shows_as_a_table_in_which_names_stay_text(make, expected):
    shown = make()._repr_html_()
    assert "<table" in shown
    assert expected in shown
    assert NAME not in shown
