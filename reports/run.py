"""Run the reference studies, and write a report of each under out/."""

import argparse
import os
import shutil
import warnings
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and the workers fill the cores

from sectio import Notice, Report, run_study

HERE = Path(__file__).resolve().parent
STUDIES = {"malenge-1977": "Malengé (1977), recomputed", "leulmi-2021": "Leulmi (2021), recomputed"}
README_FIGURES = {
    "automaton.png": "malenge-1977/figures/7-automaton-malenge-model-coin.png",
    "lengths.png": "malenge-1977/figures/7-length.png",
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=HERE.parent / "out", help="where the studies' folders go")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--readme", action="store_true", help="also refresh the README's figures in reports/figures")
    options = parser.parse_args()

    failed = 0
    for name, title in STUDIES.items():
        with warnings.catch_warnings(action="ignore", category=Notice):  # the studies seek out rough answers
            table = run_study(HERE / f"{name}.toml", options.out / name, workers=options.workers, fresh=True)
        report = Report(table, title)
        print(report.save(options.out / name), *report.summary[:2], sep="\n  ")
        failed += table.error.notna().sum()
    if failed:
        raise SystemExit("Some cells failed. The reports say why.")
    if options.readme:
        for name, source in README_FIGURES.items():
            shutil.copyfile(options.out / source, HERE / "figures" / name)


if __name__ == "__main__":
    main()
