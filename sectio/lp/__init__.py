"""Linear programs: Karmarkar's projective method with its step rules, and the methods to measure it against."""

from sectio.lp.loading import load
from sectio.lp.methods import METHODS, STEPS
from sectio.lp.problems import EXAMPLES, cube, klee_minty, transport
from sectio.lp.program import Program
from sectio.lp.result import Result
from sectio.lp.solver import solve

__all__ = ["EXAMPLES", "METHODS", "STEPS", "Program", "Result", "cube", "klee_minty", "load", "solve", "transport"]
