"""How efficient is a search method? Write it as a rule; get its automaton, its rates and a simulation."""

from sectio.inputs.errors import InputError, NoAnswerError, Notice

__all__ = ["InputError", "NoAnswerError", "Notice"]
