"""The two-phase Stefan problem."""
