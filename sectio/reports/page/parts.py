"""What a section of the report is made of."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
from matplotlib.figure import Figure

from sectio.reports.saving import rendered

MOST_LISTED = 4


@dataclass(frozen=True)
class Finding:
    """A sentence for the summary. A caveat is one that the reader must not miss."""

    text: str
    caveat: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    caption: str
    data: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure that is drawn when it is first asked for. `subject` tells apart those of one name."""

    name: str
    subject: str
    caption: str
    draw: Callable[[], Figure]

    @cached_property
    def figure(self) -> Figure:
        figure = self.draw()
        if (layout := figure.get_layout_engine()) is not None:
            layout.execute(figure)
            figure.set_layout_engine(None)  # or each format would work the layout out again
        return figure

    @cached_property
    def svg(self) -> bytes:
        return rendered(self.figure, "svg")


Parts = Iterator[Finding | Table | Picture]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Iterable[str]) -> str:
    """Such as "a, b and c"; a long list is cut short."""
    some: Sequence[str] = list(names)
    if len(some) > MOST_LISTED:
        some = [*some[: MOST_LISTED - 1], f"{len(some) - MOST_LISTED + 1:,} more"]
    comma = "; " if any("," in name for name in some) else ", "
    return " and ".join(filter(None, [comma.join(some[:-1]), *some[-1:]]))
