"""Published and independently computed figures."""

import math

import pytest
import sympy

from sectio import NoAnswerError, analyze
from tests.rules import GOLDEN, halve, reflect

RATES = [
    ("golden", "coin", [GOLDEN] * 4),
    ("golden", "flat", [GOLDEN] * 4),
    ("golden", "symmetric", [GOLDEN] * 4),
    (reflect, "coin", [GOLDEN] * 4),
    ("malenge", "coin", [23 / 36, 4 ** (-1 / 3), (1 + math.sqrt(17)) / 8, 2**-0.5]),
    ("gentry", "coin", [0.645148906, 0.627613029, 0.646090386, 0.734400887]),
    (halve, "coin", [0.660256410, 0.652755849, 0.665930641, 0.707106781]),
    (halve, "flat", [0.660256410, 0.652755849, 0.660573661, 0.707106781]),
    (halve, "symmetric", [0.678571429, 0.672950096, 0.674808758, 0.707106781]),
    ("gs4", "coin", [0.690876388, 0.662234686, 0.703045004, 0.805883149]),
    ("gs4", "symmetric", [0.563213341, 0.532560618, 0.649447650, 0.805883149]),
    ("gs4:widened=true", "symmetric", [0.563213341, 0.532560618, 0.541869101, 0.595870447]),
    ("grid:n=3", "coin", [0.707106781] * 4),
    ("grid:n=5", "symmetric", [0.759835686] * 4),
    ("avriel-wilde:block=3", "coin", [0.715325559] * 4),
    ("avriel-wilde:block=5", "flat", [0.766024479] * 4),
    ("ternary", "coin", [math.sqrt(2 / 3)] * 4),
    ("dichotomous:gap=0.01", "coin", [math.sqrt(1.01 / 2)] * 4),
    ("avriel-wilde:block=4,gap=0.01", "coin", [(1.01 / 3) ** (1 / 4)] * 4),
]


@pytest.mark.parametrize(("method", "model", "rates"), RATES)
def test_the_four_rates(method, model, rates):
    analysis = analyze(method, model)
    assert analysis.exact
    assert list(analysis.rates.values()) == pytest.approx(rates, abs=1e-9)


@pytest.mark.parametrize(
    ("method", "length"), [("golden", 7.331374e-4), ("malenge", 1.281119e-3), (halve, 2.148024e-3)]
)
def test_expected_length_after_16_trials(method, length):
    assert analyze(method).expected_length(16) == pytest.approx(length, rel=1e-6)


def test_golden_section_takes_16_trials_to_a_thousandth():
    assert [analyze("golden").trials_needed(1e-3, by) for by in ("typical", "expected", "worst")] == [16] * 3


@pytest.mark.parametrize(("trials", "fibonacci_number"), [(2, 2), (6, 13), (16, 1597)])
def test_fibonacci_divides_by_a_fibonacci_number(trials, fibonacci_number):
    lengths = analyze("fibonacci:gap=1e-9", trials=trials).lengths(trials).iloc[-1]
    assert [lengths.expected, lengths.worst] == pytest.approx([1 / fibonacci_number] * 2, rel=1e-7)


def test_blocks_of_three_divide_by_avriel_and_wildes_numbers():
    # A(n) = 2 (A(n-1) + A(n-2)): 0, 1, 2, 6, 16, 44.
    assert analyze("avriel-wilde:trials=12,gap=1e-9").expected_length(12) == pytest.approx(1 / 44, rel=1e-7)


def test_a_block_method_has_a_rate_per_round_too():
    assert analyze("grid:n=5").per_round.typical_rate == pytest.approx(1 / 3)
    assert analyze("avriel-wilde").per_round.worst_rate == pytest.approx(1 / (1 + math.sqrt(3)))


@pytest.mark.parametrize("method", ["berman:factor=2", "berman", "berman:factor=5", "grid:n=2", "gentry-rule"])
def test_golden_section_is_not_beaten_under_coin(method):
    assert analyze(method).typical_rate > GOLDEN + 1e-3


def test_malenge_in_closed_form():
    forms = analyze("malenge").closed_form()
    assert str(forms["mean_ratio"]) == "23/36"
    assert str(forms["expected_rate"]) == "(1 + sqrt(17))/8"
    assert forms["typical_rate"] ** 3 == sympy.Rational(1, 4)
    assert forms["worst_rate"] ** 2 == sympy.Rational(1, 2)


def test_golden_section_in_closed_form():
    assert all(sympy.simplify(form - 1 / sympy.GoldenRatio) == 0 for form in analyze(reflect).closed_form().values())


def test_quartic_positions_get_no_guessed_closed_form():
    with pytest.raises(NoAnswerError, match="no closed form"):
        analyze("gs4").closed_form()
