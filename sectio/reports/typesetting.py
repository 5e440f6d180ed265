"""Tables as people read them: numbers rounded to their errors, in Markdown and in LaTeX."""

import math
import numbers
import re
import unicodedata

import pandas as pd

DIGITS = 6
MOST_DIGITS = 9  # an error below this many digits is rounding, and is not shown
ERROR_SUFFIXES = ("_se", "_bound")
PROSE = 45  # characters, beyond which a column wraps
MISSING = "–"

LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "[": "{[}",  # after the end of a row, these two would be read as its options
    "*": "{*}",
    "–": "--",
}
MATHEMATICS = {"−": "-", "±": r"\pm", "×": r"\times", "≤": r"\le", "≥": r"\ge", "≈": r"\approx", "√": r"\surd"}
MATHEMATICS |= {"∞": r"\infty", "′": "'", "‖": r"\|", "→": r"\to", "∫": r"\int", "∂": r"\partial", "≠": r"\ne"}
MATHEMATICS |= {sign: f"^{digit}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
MATHEMATICS |= {sign: f"_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    MATHEMATICS[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.title())
LATEX |= {sign: f"${command}$" for sign, command in MATHEMATICS.items()}


def number(value: float, error: float = math.nan) -> str:
    """A value to six digits; or, with an error, both to the error's second digit."""
    if math.isnan(value):
        return MISSING
    if not (math.isfinite(value) and abs(value) * 10**-MOST_DIGITS < error < math.inf):
        text = f"{value:.0f}" if float(value).is_integer() and abs(value) < 1e15 else f"{value:.{DIGITS}g}"
        return _signs(text)
    size = math.floor(math.log10(max(abs(value), error)))
    power = 0 if -2 <= size < 6 else max(size, -300)
    value, error = value / 10.0**power, error / 10.0**power
    decimals = max(0, 1 - math.floor(math.log10(float(f"{error:.1e}"))))
    text = f"{value:.{decimals}f} ± {error:.{decimals}f}"
    return _signs(f"({text})e{power}" if power else text)


def printable(text: object) -> str:
    """Text on one line, with its control characters spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in re.sub(r"\s+", " ", str(text)))


def in_words(name: object) -> str:
    """A name such as mean_ratio as a heading. Any other stays as it is."""
    text = printable(name)
    return text.replace("_", " ") if re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)+", text) else text


def presented(table: pd.DataFrame) -> list[tuple[str, list[str], str]]:
    """The heading, the cells and the sort ("number", "text" or "prose") of each column.

    A column `x_se` (a standard error) or `x_bound` (a bound on the error) is merged into the column `x`.
    """
    errors = {name: f"{name}{end}" for name in table for end in ERROR_SUFFIXES if f"{name}{end}" in table}
    errors = {name: error for name, error in errors.items() if all(table[c].dtype.kind == "f" for c in (name, error))}
    columns = []
    for name, values in table.items():
        if name not in errors.values():
            cells = list(map(number, values, table[errors[name]]) if name in errors else map(_cell, values))
            words = "prose" if max(map(len, cells), default=0) > PROSE else "text"
            columns.append((in_words(name), cells, "number" if values.dtype.kind in "iuf" else words))
    return columns


def markdown(table: pd.DataFrame) -> str:
    columns = presented(table)
    rule = ["---:" if sort == "number" else "---" for _, _, sort in columns]
    head, *body = zip(*(map(_markdown_text, [name, *cells]) for name, cells, _ in columns), strict=True)
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, rule, *body))


def latex(table: pd.DataFrame) -> str:
    """A `tabular` for the package booktabs, to go inside a table of the paper's own."""
    columns = presented(table)
    shape = "".join({"number": "r", "text": "l", "prose": r"p{0.3\linewidth}"}[sort] for _, _, sort in columns)
    typeset = [
        [_latex_text(name), *map(_latex_number if sort == "number" else _latex_text, cells)]
        for name, cells, sort in columns
    ]
    head, *body = (" & ".join(row) + r" \\" for row in zip(*typeset, strict=True))
    lines = [rf"\begin{{tabular}}{{{shape}}}", r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _cell(value: object) -> str:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return number(float(value))
    return MISSING if value is None or value is pd.NA else printable(value)


def _signs(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", text).replace("inf", "∞").replace("-", "−")


def _markdown_text(text: str) -> str:
    # An underscore inside a word is never emphasis, so my_rule stays readable.
    escaped = re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _latex_text(text: str) -> str:
    return "".join(LATEX.get(c, c) for c in re.sub(r"-(?=-)", "-\0", text)).replace("\0", "{}")


def _latex_number(text: str) -> str:
    if text == MISSING:
        return LATEX[text]
    return "$" + "".join(MATHEMATICS.get(c, c) for c in re.sub(r"e(.+)", r" × 10^{\1}", text)) + "$"
