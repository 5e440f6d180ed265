"""A fourth kind of experiment: the root finders of SciPy on random equations. roots.toml is a study of it."""

import numpy as np
from scipy import optimize

import sectio

METHODS = ("bisect", "ridder", "brentq", "toms748")


class Roots(sectio.Kind):
    keys = {"method": ..., "xtol": 1e-8, "equations": 200, "seed": None}  # noqa: RUF012

    def prepare(self, cell):
        if cell["method"] not in METHODS:
            raise sectio.InputError(f"method is {cell['method']!r}. Choose from: {', '.join(METHODS)}.")
        return cell

    def run(self, cell):
        rng = np.random.default_rng(cell["seed"])  # the same equations for every method
        roots, powers = rng.uniform([0.05, 1], [0.95, 8], (cell["equations"], 2)).T
        results = [
            optimize.root_scalar(equation, (root, power), cell["method"], bracket=(0, 1), xtol=cell["xtol"])
            for root, power in zip(roots, powers, strict=True)
        ]
        yield sectio.Sample("evaluations", [result.function_calls for result in results])
        yield sectio.Row("largest_error", np.abs([result.root for result in results] - roots).max())


def equation(x, root, power):
    return x**power - root**power
