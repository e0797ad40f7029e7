"""Writes pages and figures into the report's folder, under names that nobody's text can bend."""

import hashlib
import io
import re
import unicodedata
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.style
import pandas as pd
from duckdb import DuckDBPyConnection
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from lifetab.plots.canvas import NothingToPlot, Plot
from lifetab.plots.population import SEX_NAMES, Key
from lifetab.report.tables import number

TEMPLATES = Path(__file__).parent / "templates"
# Text stays text, which is quick and small. These fonts have the same widths, so the layout holds anywhere.
_SVG_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lifetab",
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
}


@dataclass(frozen=True)
class Exhibit:
    """A figure on disk. Without a `path` there is none, and the caption says why."""

    caption: str
    path: str = ""
    alt: str = ""
    size: tuple[int, int] = (0, 0)


def area_folder(key: Key) -> str:
    """Readable where the name allows. The hash keeps apart names that differ only in what is dropped."""
    letters = unicodedata.normalize("NFKD", key.place).encode("ascii", "ignore").decode().lower()
    readable = "-".join(re.findall("[a-z0-9]+", letters))[:30].strip("-") or "area"
    digest = hashlib.sha256(repr((key.dataset, key.area, key.stratum)).encode()).hexdigest()
    return f"areas/{readable}-{digest[:12]}"


def page_stem(key: Key) -> str:
    return f"{area_folder(key)}/{'undated' if key.year is None else key.year}-{key.sex}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(area_folder=area_folder, page_stem=page_stem, sex_names=SEX_NAMES)
    environment.filters["number"] = number
    environment.tests["known"] = pd.notna
    return environment


@dataclass(frozen=True)
class Site:
    folder: Path
    connection: DuckDBPyConnection
    colophon: str

    def page(self, path: str, template: str, **values: Any) -> None:
        root = "../" * path.count("/")
        self._write(
            path, _environment().get_template(template).render(values, root=root, colophon=self.colophon)
        )

    def figure(self, stem: str, draw: Callable[..., Plot], *arguments: Any) -> Exhibit:
        image = io.StringIO()
        with matplotlib.style.context(["default", _SVG_STYLE]), warnings.catch_warnings():
            # The browser draws the text, and has the letters that matplotlib's fonts lack.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            try:
                plot = draw(*arguments)
            except NothingToPlot as reason:
                return Exhibit(str(reason))
            plot.savefig(image, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        self._write(f"{stem}.svg", image.getvalue())
        width, height = (round(100 * inches) for inches in plot.get_size_inches())
        return Exhibit(plot.caption, f"{stem}.svg", plot.alt, (width, height))

    def _write(self, path: str, text: str) -> None:
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_text(text, "utf-8")
