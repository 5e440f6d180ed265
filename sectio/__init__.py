"""How efficient is a search method? Write it as a rule; get its automaton, its rates and a simulation."""

from typing import TYPE_CHECKING

from sectio.inputs.errors import InputError, NoAnswerError, Notice
from sectio.inputs.lazy import lazy_names

if TYPE_CHECKING:
    from sectio import lp, solvers, stefan
    from sectio.analysis.comparison import compare
    from sectio.analysis.monte_carlo import simulate
    from sectio.analysis.study.kind import Kind, Row, Sample
    from sectio.analysis.study.running import run_study
    from sectio.analysis.study.store import read_results
    from sectio.automata.automaton import Automaton
    from sectio.automata.derivation import derive
    from sectio.automata.optimal import design
    from sectio.automata.targets import analyze
    from sectio.automata.tuning import tune
    from sectio.reports.page import Report
    from sectio.reports.plotting import plot
    from sectio.solvers.bracket import RESTART, Bracket, Step
    from sectio.solvers.catalogue import get_method
    from sectio.solvers.method import Method, method
    from sectio.solvers.optimize import maximize, minimize
    from sectio.solvers.search import Search
    from sectio.solvers.stored import save_method

__all__ = [
    "RESTART",
    "Automaton",
    "Bracket",
    "InputError",
    "Kind",
    "Method",
    "NoAnswerError",
    "Notice",
    "Report",
    "Row",
    "Sample",
    "Search",
    "Step",
    "analyze",
    "compare",
    "derive",
    "design",
    "get_method",
    "lp",
    "maximize",
    "method",
    "minimize",
    "plot",
    "read_results",
    "run_study",
    "save_method",
    "simulate",
    "solvers",
    "stefan",
    "tune",
]

__getattr__ = lazy_names(
    __name__,
    {
        "analysis.comparison": ["compare"],
        "analysis.monte_carlo": ["simulate"],
        "analysis.study.kind": ["Kind", "Row", "Sample"],
        "analysis.study.running": ["run_study"],
        "analysis.study.store": ["read_results"],
        "automata.automaton": ["Automaton"],
        "automata.derivation": ["derive"],
        "automata.optimal": ["design"],
        "automata.targets": ["analyze"],
        "automata.tuning": ["tune"],
        "reports.page": ["Report"],
        "reports.plotting": ["plot"],
        "solvers.bracket": ["RESTART", "Bracket", "Step"],
        "solvers.catalogue": ["get_method"],
        "solvers.method": ["Method", "method"],
        "solvers.optimize": ["maximize", "minimize"],
        "solvers.search": ["Search"],
        "solvers.stored": ["save_method"],
    },
    parts=("lp", "solvers", "stefan"),
)


def __dir__() -> list[str]:
    return __all__
