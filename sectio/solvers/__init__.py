"""Search methods, the search loop, priors and conjugate gradients."""
