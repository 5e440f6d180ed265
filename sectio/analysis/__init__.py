"""Random unimodal functions, Monte Carlo and the study harness."""
