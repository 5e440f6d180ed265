"""The options that the commands on search methods share."""

from typing import Annotated

import typer

PRIOR = "Where the peak is thought to be: triangular, a scipy.stats name as in 'beta(2,5)', or a table of weights."

ModelOption = Annotated[
    str, typer.Option("--model", metavar="NAME", help="What is assumed about the function: coin, flat or symmetric.")
]
PriorOption = Annotated[str | None, typer.Option("--prior", metavar="PRIOR", help=PRIOR)]
WarpOption = Annotated[
    str,
    typer.Option("--warp", metavar="density|sqrt", help="Follow the prior for the fewest trials, or the least length."),
]
BoundsOption = Annotated[
    tuple[float, float], typer.Option("--bounds", metavar="LOW HIGH", help="The interval that a prior is laid on.")
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", help="The seed of the random functions.")]


def prior_from(text: str | None, decimal: str | None, encoding: str | None, sheet: str | None) -> object:
    """The prior's text as it is, unless options say how to read it as a table."""
    if text is None or not (decimal or encoding or sheet):
        return text
    from sectio.solvers.priors import read_prior

    return read_prior(text, decimal=decimal, encoding=encoding, sheet=sheet)
