"""Draws the README's figure: python readme_figure.py results/beam.h5 docs/beam.png"""

import sys

import bifid_report
from bifid_report import figures
from matplotlib.figure import Figure


def main(results_file: str, picture: str) -> None:
    results = bifid_report.load(results_file)
    assert isinstance(results, bifid_report.Results) and results.complete
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    ax = figure.add_subplot()
    figures.comparison(ax, results, "replication")
    ax.set_title(
        f"The beam: validation error over {results.summary['members'].max()} draws of the data"
    )
    figure.savefig(picture, dpi=120)


if __name__ == "__main__":
    main(*sys.argv[1:])
