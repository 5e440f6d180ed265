"""Linear programs: Karmarkar's projective method with its step rules, and the methods to measure it against."""

from sectio.lp.program import Program
from sectio.lp.result import Result
from sectio.lp.solver import solve

__all__ = ["Program", "Result", "solve"]
