"""A data frame as CSV, LaTeX and HTML. In each, a user's text stays text."""

import csv
import io
from html import escape
from typing import Any

import pandas as pd

LONG_TEXT = 24  # characters, beyond which a cell gets room and may break anywhere
LATEX_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        # After the \\ that ends a row, a bare [ or * would be read as its argument.
        **{character: "{" + character + "}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def _numeric(frame: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]


def _column_for_readers(column: "pd.Series[Any]", digits: int) -> list[str]:
    """Rounds numbers, in one notation for the column. The CSV file has all their digits."""
    if not pd.api.types.is_float_dtype(column):
        return [" ".join(str(value).split()) for value in column]
    is_moderate = column[column != 0].dropna().abs().between(0.01, 1e6).all()
    notation = f".{digits}g" if is_moderate else f".{digits - 2}e"
    return ["" if pd.isna(value) else format(value, notation) for value in column]


def _rows_for_readers(frame: pd.DataFrame, digits: int) -> list[tuple[str, ...]]:
    columns = (_column_for_readers(column, digits) for _, column in frame.items())
    return list(zip(*columns, strict=True))


def _csv_cell(value: Any) -> Any:
    """As in bifid's own tables, an apostrophe keeps a spreadsheet from running text."""
    if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return value


def to_csv(frame: pd.DataFrame) -> str:
    text = io.StringIO()
    rows = [tuple(frame.columns), *frame.itertuples(index=False)]
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def to_latex(frame: pd.DataFrame, digits: int = 6) -> str:
    """A `tabular` that needs no package."""

    def line(row: tuple[str, ...]) -> str:
        return " & ".join(text.translate(LATEX_ESCAPES) for text in row) + r" \\"

    alignment = "".join("r" if numeric else "l" for numeric in _numeric(frame))
    head = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", line(tuple(frame.columns)), r"\hline"]
    body = map(line, _rows_for_readers(frame, digits))
    return "\n".join([*head, *body, r"\hline", r"\end{tabular}", ""])


def to_html(frame: pd.DataFrame, digits: int = 6) -> str:
    is_long = [column.astype(str).str.len().gt(LONG_TEXT).any() for _, column in frame.items()]
    classes = [
        ' class="number"' if numeric else ' class="long"' if long else ""
        for numeric, long in zip(_numeric(frame), is_long, strict=True)
    ]

    def line(tag: str, row: tuple[str, ...]) -> str:
        cells = zip(classes, row, strict=True)
        return f"<tr>{''.join(f'<{tag}{kind}>{escape(text)}</{tag}>' for kind, text in cells)}</tr>"

    head = line("th", tuple(str(name).replace("_", " ") for name in frame.columns))
    body = "\n".join(line("td", row) for row in _rows_for_readers(frame, digits))
    return f"<table><thead>{head}</thead><tbody>\n{body}\n</tbody></table>"
