"""The two-phase Stefan problem: a freezing or melting slab, forwards from its walls or backwards from measurements."""

from sectio.stefan import decomposition
from sectio.stefan.catalogue import copy_problem, named_problems
from sectio.stefan.loading import load
from sectio.stefan.problem import Problem
from sectio.stefan.result import Result
from sectio.stefan.solving import METHODS, solve

__all__ = ["METHODS", "Problem", "Result", "copy_problem", "decomposition", "load", "named_problems", "solve"]
