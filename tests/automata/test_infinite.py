import math

import pytest

import sectio
from sectio import NoAnswerError, analyze, simulate
from tests.rules import halve


@pytest.mark.filterwarnings("ignore:.*too rare")
@pytest.mark.parametrize(("model", "mean", "typical"), [("symmetric", 0.571, 0.528), ("coin", 0.729, 0.689)])
def test_window_agrees_with_a_long_walk_and_with_simulation(model, mean, typical):
    analysis, simulation = analyze("window", model), simulate("window", model, trials=400, runs=100_000)
    assert not analysis.exact
    assert (analysis.mean_ratio, analysis.typical_rate) == pytest.approx((mean, typical), abs=1e-3)
    for rate in ("mean_ratio", "typical_rate"):
        bound, noise = analysis.error_of(rate), getattr(simulation, f"{rate}_se")
        assert 0 < bound < 1e-4
        assert abs(getattr(analysis, rate) - getattr(simulation, rate)) < bound + 4 * noise
    assert analysis.stationary.sum() == pytest.approx(1)
    with pytest.raises(NoAnswerError, match="does not close"):
        _ = analysis.automaton


@pytest.mark.parametrize(
    ("method", "model"),
    [("malenge", "coin"), (halve, "symmetric"), ("gs4", "symmetric"), ("berman", "flat"), ("grid:n=2", "coin")],
)
def test_bounds_hold_on_finite_rules_that_are_forced_down_this_path(method, model):
    exact, estimated = analyze(method, model), analyze(method, model, max_states=1)
    assert not estimated.exact
    for rate, truth in exact.rates.items():
        assert abs(estimated.rates[rate] - truth) <= estimated.errors[rate] < 1e-3
    assert estimated.expected_length(12) == pytest.approx(exact.expected_length(12), rel=1e-4)


def test_a_rate_that_does_not_settle_is_withheld_with_a_reason():
    @sectio.method(first=0.5)
    def creeping(b):
        return b.best * 0.999 if b.best > 0.5 else b.best + 0.001 * (1 - b.best)

    analysis = analyze(creeping)
    assert set(analysis.reasons) == {rate for rate, value in analysis.rates.items() if math.isnan(value)}
    assert 0.99 < analysis.worst_rate <= 1
