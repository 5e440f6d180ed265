"""Search methods, the search loop, priors and conjugate gradients."""

from typing import TYPE_CHECKING

from sectio.inputs.lazy import lazy_names

if TYPE_CHECKING:
    from sectio.solvers.conjugate import dai_yuan, msdycg
    from sectio.solvers.optimize import maximize, minimize

__all__ = ["dai_yuan", "maximize", "minimize", "msdycg"]
__getattr__ = lazy_names(__name__, {"conjugate": ["dai_yuan", "msdycg"], "optimize": ["maximize", "minimize"]})
