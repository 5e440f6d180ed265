"""The study harness: a grid of experiments in, one tidy table out."""
