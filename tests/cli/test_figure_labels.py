"""Long names that differ only in their middle can be told apart in a figure."""

from bifid_report.figures import style
from matplotlib.figure import Figure

NAMES = [f"Peak von Mises stress at strain gauge {k} of the casing [MPa]" for k in range(100)]


def test_an_axis_label_keeps_the_whole_name():
    assert style.wrapped(NAMES[42]).replace("\n", " ") == NAMES[42]
    lines = style.wrapped("x" * 1000).splitlines()
    assert len(lines) == 3 and max(map(len, lines)) <= 38
    assert style.wrapped("$a$") == r"\$a\$"


def test_ticks_keep_the_words_that_differ():
    ax = Figure().add_subplot()
    style.label_field(ax, NAMES)
    assert ax.xaxis.get_major_formatter()(42, 0) == "gauge 42"
