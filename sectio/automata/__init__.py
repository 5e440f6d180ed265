"""Automata: deriving them from methods, their rates, and optimal design."""
