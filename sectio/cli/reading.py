"""The options that settle what a table file leaves open. Each defaults to None: work it out from the file."""

from typing import Annotated

import typer

DecimalOption = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="The decimal mark in tables, where 1,234 leaves it open."),
]
DayFirstOption = Annotated[
    bool | None,
    typer.Option("--day-first/--month-first", help="The order of dates in tables, where 03/04/2025 leaves it open."),
]
EncodingOption = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The encoding of tables that are not Unicode, such as cp1250."),
]
SheetOption = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="The sheet to read in a workbook that has several."),
]
