import io
import itertools

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import Circle, FancyArrowPatch

import sectio
from sectio import Automaton, InputError, analyze, plot
from tests.rules import halve


def texts(figure):
    return [text for ax in figure.axes for text in ax.texts]


@pytest.mark.parametrize("target", ["golden", "malenge", "gentry", halve, "berman"], ids=str)
def test_every_edge_has_an_arrow_and_no_label_overlaps_or_is_clipped(target):
    analysis = analyze(target)
    figure = plot(analysis)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for text in texts(figure)]
    assert sum(isinstance(patch, FancyArrowPatch) for patch in figure.axes[0].patches) == len(analysis.automaton.edges)
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in (box.min, box.max))


def test_a_nodes_area_is_its_stationary_weight():
    _, third, middle = (patch.radius for patch in plot(analyze("malenge")).axes[0].patches if isinstance(patch, Circle))
    assert middle**2 == pytest.approx(2 * third**2)


def test_parallel_loops_are_drawn_apart_and_names_stay_text():
    figure = plot(Automaton([0, 0], [0, 0], 0.5, [0.25, 0.75], states=[r"a_b$\oops$"], name="$x^$"))
    figure.savefig(io.BytesIO())
    first, second = (line.get_xydata().mean(axis=0) for line in figure.axes[0].lines)
    assert abs(first - second).max() > 0.2
    assert {"p 1/2\nr 1/4", "p 1/2\nr 3/4"} < {text.get_text() for text in texts(figure)}


def test_a_large_automaton_shows_its_heaviest_states():
    figure = plot(Automaton(range(50), [*range(1, 50), 0], 1, 0.5))
    assert any("the 20 heaviest of 50 states" in text.get_text() for text in texts(figure))


@pytest.mark.parametrize(
    "result",
    [
        lambda: sectio.simulate("malenge", runs=1000),
        lambda: sectio.maximize(lambda x: -x * x, (-1, 2)),
        lambda: sectio.Search(None, prior="norm(0, 1)"),
        lambda: sectio.get_method("fibonacci"),
        lambda: sectio.get_method("ternary"),
        lambda: analyze("malenge", max_states=1),
    ],
)
def test_other_results_have_a_figure_with_named_axes(result):
    figure = plot(result())
    figure.savefig(io.BytesIO())
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in figure.axes)


def test_what_has_no_figure_is_refused():
    with pytest.raises(InputError, match="cannot be plotted"):
        plot(3)
