"""A study's folder."""

from pathlib import Path

import pandas as pd

from sectio.analysis.study.rows import table_of
from sectio.inputs.errors import InputError
from sectio.inputs.writing import PathLike

RESULTS = "results.csv"


def read_results(folder: PathLike) -> pd.DataFrame:
    """The table that the study in this folder returned."""
    file = Path(folder) / RESULTS
    try:
        return table_of(file.read_bytes())
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror}). Give the --out folder of a study.") from error
    except ValueError as error:
        raise InputError(f"{file}: is not a study's table: {error}. Run the study again to rewrite it.") from error
