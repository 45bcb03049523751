"""Writes a study's tables as CSV, its figures as PNG and SVG, and all of them as one page."""

import base64
import io
from collections.abc import Sequence
from pathlib import Path

import matplotlib

from outrider.formats.files import write_file
from outrider.formats.spreadsheet import csv_text
from outrider.report.pages import render
from outrider.studies.design import Design
from outrider.studies.figures import plots
from outrider.studies.rows import Row
from outrider.studies.tables import tables


def write_page(folder: Path, design: Design, rows: Sequence[Row]) -> None:
    """Write the tables, the figures and report.html for these rows into `folder`."""
    beside_paper = design.has_bounds
    made = tables(rows, beside_paper)
    for table in made:
        write_file(folder / f"{table.name}.csv", csv_text([table.headings, *table.rows]))
    pictures = []
    for plot in plots(rows, beside_paper):
        png, svg = io.BytesIO(), io.BytesIO()
        if engine := plot.figure.get_layout_engine():  # once, and not for each file
            engine.execute(plot.figure)
            plot.figure.set_layout_engine(None)
        plot.figure.savefig(png, format="png", dpi=120)
        with matplotlib.rc_context({"svg.hashsalt": "outrider"}):  # the same file on every run
            plot.figure.savefig(svg, format="svg", metadata={"Date": None})
        write_file(folder / f"{plot.name}.png", png.getvalue())
        write_file(folder / f"{plot.name}.svg", svg.getvalue())
        pictures.append((plot.title, base64.b64encode(svg.getvalue()).decode()))
    page = render(
        "studies/study.html",
        name=design.name,
        effort=design.effort,
        time_limit=design.time_limit,
        runs=len(rows),
        tables=made,
        pictures=pictures,
        beside_paper=beside_paper,
    )
    write_file(folder / "report.html", page)
