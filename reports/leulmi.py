"""The tables of Leulmi (2021), recomputed: §2.5 on Stefan's problem, and §4.5 on Karmarkar's method."""

import math
import time
import warnings

import numpy as np
from claims import Claim, Printed, below, value

from sectio import Notice, lp, stefan

SYMBOLS = {"front": "ξ", "near": "u₁", "right": "θ", "far": "u₂"}
SEEDS = 16
SIGMA = 0.4  # of the Wolfe conditions

# The number or the size, then the iterations and seconds by the minorant step (St) and by Karmarkar's own (AlgKarm).
EXAMPLES = [
    (1, "3", "0.0016", "8", "0.018"),
    (2, "3", "0.0016", "4", "0.031"),
    (3, "2", "0.001", "5", "0.042"),
    (4, "4", "0.0028", "7", "0.067"),
    (5, "3", "0.0023", "13", "0.032"),
    (6, "5", "0.0046", "10", "0.032"),
    (7, "1", "0.001", "16", "0.059"),
    (8, "4", "0.024", "15", "0.062"),
    (9, "2", "0.011", "16", "0.053"),
    (10, "3", "0.013", "10", "0.078"),
    (11, "4", "0.035", "12", "0.110"),
    (12, "6", "0.055", "19", "0.092"),
    (13, "7", "0.068", "22", "0.106"),
]
CUBES = [
    (100, "1", "0.014", "60", "68.99"),
    (100, "1", "0.023", "75", "116.55"),  # the thesis prints this size twice
    (150, "1", "0.051", "100", "500.59"),
    (170, "2", "0.069", "102", "1452.98"),
]
PROGRAMS = [
    (f"{name}-{size}", *rest) for name, rows in (("example", EXAMPLES), ("cube", CUBES)) for size, *rest in rows
]


def ham(terms=2, basis=2, **options):
    with warnings.catch_warnings(action="ignore", category=Notice):  # that two terms are rough is the point here
        return stefan.solve("thesis-example", "ham", terms=terms, basis=basis, **options)


def errors(case, results, quantities, printed, note):
    """One row of a table: δ, the relative error, and Δ, the absolute one, of two quantities."""
    kinds = [(name, sign, column) for name in quantities for sign, column in (("δ", "relative_rms"), ("Δ", "rms"))]
    for (name, sign, column), theirs in zip(kinds, printed.split(), strict=True):
        ours, error = mean_error(results, name, column)
        yield value(f"{case}: {sign} of {SYMBOLS[name]}", theirs, ours, note, error)


def mean_error(results, quantity, column):
    found = [result.errors.set_index("quantity").loc[quantity, column] for result in results]
    return np.mean(found), np.std(found, ddof=1) / math.sqrt(len(found)) if len(found) > 1 else 0.0


def karmarkar(program, step, **options):
    result = lp.solve(program, method="karmarkar", step=step, **options)
    if not result.success:
        raise RuntimeError(result.message)
    return result


class Table1(Printed):
    def claims(self):
        note = (
            "Ours are RMS errors. The printed ones contradict table 2, whose front (1.509, 0.502) is off by 0.01, "
            "and Δ ÷ δ, which should be the size of ξ (1.76), is 5.6 to 7.3."
        )
        quantities = "front", "near"
        yield from errors("n = 2, m = 2", [ham()], quantities, "0.106821541 0.596098413 0.120987681 0.112637992", note)
        cubic = [ham(basis=3)]
        yield from errors("n = 2, m = 3", cubic, quantities, "0.200524923 1.185289145 0.300105151 0.290520311", note)
        note = "The thesis heads its third row like its second. We read it as n = 3, m = 3."
        longer = [ham(terms=3, basis=3)]
        yield from errors("third row", longer, quantities, "0.013051824 0.095230516 0.102482151 0.089149258", note)


class Table2(Printed):
    def claims(self):
        counts = {}
        for optimiser, steps, *printed in (("dai-yuan", "50", "1.52", "0.48"), ("msdycg", "15", "1.509", "0.502")):
            found = ham(optimiser=optimiser, start=(2.2, 2.5), tol=1e-6, sigma=SIGMA).details
            counts[optimiser] = found["iterations"]
            note = f"The count hangs on the line search, whose constants are not printed. Ours has σ = {SIGMA}."
            yield value(f"{optimiser}: iterations", steps, found["iterations"], note)
            note = "Near, but not to the printed digits. Our optimisers reach one minimum. The truth is (1.5, 0.5)."
            for index, theirs, ours in zip("₁₂", printed, found["coefficients"], strict=True):
                yield value(f"{optimiser}: a{index}", theirs, ours, note)
        gentler = {name: ham(optimiser=name, start=(2.2, 2.5), tol=1e-6, sigma=0.9).details for name in counts}
        note = "With σ = 0.9 it takes {msdycg[iterations]} against {dai-yuan[iterations]}.".format_map(gentler)
        yield below("Iterations, msdycg ÷ dai-yuan", 1, counts["msdycg"] / counts["dai-yuan"], note)

        note = "The series diverges at any negative h: it needs 0 < h α < 2. Ours makes the residual least, at n = 2."
        yield value("The best h", "-1.23304", ham().details["best_h"], note)


class Table3(Printed):
    def claims(self):
        note = (
            "Ours are RMS errors. Under HAM the front fixes θ, so there is nothing left to fit, and two terms are "
            "too few: see the error against terms."
        )
        quantities = "right", "far"
        yield from errors("n = 2, m = 2", [ham()], quantities, "0.011561001 0.102528115 0.343893109 0.455895191", note)
        cubic = [ham(basis=3)]
        yield from errors("n = 2, m = 3", cubic, quantities, "0.000803491 0.009320514 0.600249105 0.522471429", note)


class Table4(Printed):
    def claims(self):
        for percent, row in (
            (1, "0.079156091 0.652855151 0.024903126 0.576231932"),
            (3, "0.121589053 1.090975439 0.059181123 1.296521121"),
        ):
            results = [ham(noise=percent / 100, seed=seed) for seed in range(SEEDS)]
            note = f"Ours are means over {SEEDS} draws of uniform noise. At n = 2 the cut outweighs the noise."
            yield from errors(f"{percent} % noise", results, ("front", "right"), row, note)
            wall, error = mean_error(results, "right", "relative_rms")
            note = "The text says that the error stays below the noise; its own table does not. See more terms below."
            yield below(f"{percent} % noise: δ of θ, in the text", percent / 100, wall, note, error)


class Iterations(Printed):
    def claims(self):
        counts = {step: [karmarkar(row[0], step).nit for row in PROGRAMS] for step in ("minorant", "fixed")}
        longest = [karmarkar(row[0], "fixed", fraction=0.99).nit for row in PROGRAMS]
        note = "The thesis's claim holds in kind, even against the longest fixed step, 0.99 of the radius."
        yield below("St ÷ AlgKarm, on all", 1, sum(counts["minorant"]) / sum(longest), note)
        used = sum(karmarkar(row[0], "minorant").formulas.get("closed form", 0) for row in PROGRAMS)
        notes = {
            "minorant": f"The closed form was in range in {used} of these iterations; the others go 0.99 of the way "
            "to the boundary. Bisection instead (Remark 4.1) is in the next section. No starting point is printed.",
            "fixed": "The thesis does not print its step. Ours is Karmarkar's, a quarter of the radius; "
            "the next section has 0.99 too.",
        }
        for step, name, column in (("minorant", "St", 1), ("fixed", "AlgKarm", 3)):
            for row, count in zip(PROGRAMS, counts[step], strict=True):
                yield value(f"{name}, {row[0]}", row[column], count, notes[step])
        note = "The least of Σ 2x over x ≥ 1 is 2m."
        yield value("Optimum of cube-100", "0", lp.solve("cube-100").fun, note)
        falls = (karmarkar(row[0], "majorant").history.query("phase == 'main'").potential.diff() for row in PROGRAMS)
        note = "It holds for the step of the proof, whose denominator has a plus sign where the thesis prints a minus."
        yield below(
            "Lemma 4.1: largest ratio of successive potentials", 0.735, math.exp(max(f.max() for f in falls)), note
        )


class Times(Printed):
    def claims(self):
        totals = {}
        note = "The printed seconds are MATLAB's on a Pentium. Ours are processor time here, phase 1 included."
        for step, name, column in (("minorant", "St", 2), ("fixed", "AlgKarm", 4)):
            times = [min(self.seconds(row[0], step) for _ in range(3)) for row in PROGRAMS]
            totals[name] = sum(times)
            for row, ours in zip(PROGRAMS, times, strict=True):
                yield Claim(f"{name}, {row[0]}", row[column], round(ours, 4), None, note, math.nan, float(row[column]))
        yield below("St ÷ AlgKarm, on all", 1, round(totals["St"] / totals["AlgKarm"], 3))

    @staticmethod
    def seconds(name, step):
        program, start = lp.load(name), time.process_time()
        karmarkar(program, step)
        return time.process_time() - start
