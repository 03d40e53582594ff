"""Writes a report as one self-contained page, with each figure and table also as files."""

import base64
import io
import re
from html import escape
from importlib import resources
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from bifid_report.files import BifidFile, FileError
from bifid_report.report import tables
from bifid_report.report.content import Plot, Report, Table

GENERATOR = '<meta name="generator" content="bifid-report">'
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
DOTS_PER_INCH = 150
MOST_ROWS_ON_PAGE = 400
MOST_ROWS_IN_NOTEBOOK = 20
MOST_ROWS_IN_PRINT = 40  # as in page.css
STYLE = {
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "pdf.fonttype": 42,
}

Files = dict[str, bytes]


def _links(name: str, files: Files) -> str:
    return " ".join(
        f'<a href="{name}.{suffix}">{"LaTeX" if suffix == "tex" else suffix.upper()}</a>'
        for suffix in files
    )


def _render_plot(plot: Plot) -> tuple[str, Files]:
    png, pdf = io.BytesIO(), io.BytesIO()
    with matplotlib.style.context(["default", STYLE]):
        figure = Figure(dpi=DOTS_PER_INCH)
        plot.draw(figure)
        # A figure that owns its layout engine would be laid out and drawn anew for each format.
        ConstrainedLayoutEngine(hspace=0.08).execute(figure)
        figure.savefig(png, format="png")
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    files = {"png": png.getvalue(), "pdf": pdf.getvalue()}
    caption = escape(plot.caption)
    image = (
        f'<img alt="{caption}" width="{round(100 * figure.get_figwidth())}" '
        f'src="data:image/png;base64,{base64.b64encode(files["png"]).decode()}">'
    )
    return f"{image}<figcaption>{caption} {_links(plot.name, files)}</figcaption>", files


def _render_table(table: Table) -> tuple[str, Files]:
    frame = table.frame
    files = {
        "csv": tables.to_csv(frame).encode(),
        "tex": tables.to_latex(frame, table.digits).encode(),
    }
    caption = escape(table.caption)
    if len(frame) > MOST_ROWS_ON_PAGE:
        caption += f" The first {MOST_ROWS_ON_PAGE} of {len(frame)} rows; the files have all."
    if len(frame) > MOST_ROWS_IN_PRINT:
        caption += f'<span class="print"> Only {MOST_ROWS_IN_PRINT} rows are printed.</span>'
    return (
        f"<figcaption>{caption} {_links(table.name, files)}</figcaption>"
        f'<div class="scroll">{tables.to_html(frame.head(MOST_ROWS_ON_PAGE), table.digits)}</div>'
    ), files


def _with_whole_numbers(text: str) -> str:
    """As HTML in which no line breaks inside a number such as 5.03e-03."""
    return re.sub(r"\d[\d.]*e-\d+", r'<span class="whole">\g<0></span>', escape(text))


def _answer(report: Report) -> str:
    answer = report.answer
    parts = (
        ("The result", "finding", answer.result),
        ("How far to trust it", "trust", answer.trust),
        ("What to do next", "next", answer.next_step),
    )
    entries = (
        f'<dt>{title}</dt><dd class="{kind}">{_with_whole_numbers(text)}</dd>'
        for title, kind, text in parts
    )
    warnings = "".join(f"<li>{escape(line)}</li>" for line in report.warnings)
    return f'<dl class="answer">{"".join(entries)}</dl>' + (
        f'<ul class="warnings">{warnings}</ul>' if warnings else ""
    )


def notebook_html(report: Report) -> str:
    """The answer and the first table, without styles of their own. Jupyter must not read a dollar
    in a user's name as mathematics."""
    parts = (part for section in report.sections for part in section.parts)
    table = next((part for part in parts if isinstance(part, Table)), None)
    shown = tables.to_html(table.frame.head(MOST_ROWS_IN_NOTEBOOK), table.digits) if table else ""
    return f'<div class="tex2jax_ignore mathjax_ignore">{_answer(report)}{shown}</div>'


def _opening(report: Report) -> list[str]:
    title, name = escape(report.title), escape(report.source.path.name)
    css = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    titles = [*(section.title for section in report.sections), "Reproduce"]
    links = (f'<a href="#part{place}">{escape(text)}</a>' for place, text in enumerate(titles))
    return [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">{GENERATOR}',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<link rel="icon" href="data:,">',
        f"<title>{title}: {name}</title><style>\n{css}</style></head><body>",
        f"<h1>{title} <small>{name}</small></h1>",
        _answer(report),
        f"<nav>{' '.join(links)}</nav>",
    ]


def _closing(source: BifidFile, place: int) -> list[str]:
    def fact(name: str) -> str:
        return escape(str(source.attributes.get(name, "")))

    return [
        f'<h2 id="part{place}">Reproduce</h2>',
        f"<p>Made {fact('created')} by bifid {fact('bifid_version')} (commit {fact('commit')}, "
        f"{fact('compiler')}, ranks: {fact('ranks')}), with these settings:</p>",
        f'<pre class="scroll">{fact("config")}</pre>',
        f"<p>and this command:</p><pre>{fact('command')}</pre>" if fact("command") else "",
        "</body></html>\n",
    ]


def _render(report: Report) -> Files:
    lines = _opening(report)
    files: Files = {}
    for place, section in enumerate(report.sections):
        lines.append(f'<h2 id="part{place}">{escape(section.title)}</h2>')
        for part in section.parts:
            html, own = _render_plot(part) if isinstance(part, Plot) else _render_table(part)
            lines.append(f"<figure>{html}</figure>")
            files |= {f"{part.name}.{suffix}": data for suffix, data in own.items()}
    lines += _closing(report.source, len(report.sections))
    return {**files, "index.html": "\n".join(lines).encode(errors="replace")}


def _earlier_report(folder: Path) -> set[str]:
    """The names of the files that an earlier report left in the folder."""
    index = folder / "index.html"
    page = index.read_text(encoding="utf-8", errors="replace") if index.is_file() else ""
    if GENERATOR not in page:
        return set()
    return {index.name, *re.findall(r'<a href="(\w+\.(?:png|pdf|csv|tex))">', page)}


def write_report(report: Report, folder: Path) -> None:
    """Replaces an earlier report in the folder, and no other file. Raises `FileError`."""
    folder.mkdir(parents=True, exist_ok=True)
    files = _render(report)
    earlier = _earlier_report(folder)
    for name in files.keys() - earlier:
        if (folder / name).exists():
            raise FileError(f"{folder / name} is no part of a report; choose another folder")
    for name in earlier - files.keys():
        (folder / name).unlink(missing_ok=True)
    # The page goes first, so that an interrupted report still lists its own files.
    for name in reversed(files):
        (folder / name).write_bytes(files[name])
