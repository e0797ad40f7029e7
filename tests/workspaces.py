"""Small inputs, and a workspace to run them in."""

import csv
import math
import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

from typer.testing import CliRunner

import lifetab
from lifetab.cli import app
from lifetab.flows.job import Offer, Request
from lifetab.flows.pipeline import DirectEngine, run_pipeline
from lifetab.raw.reading import ReadOptions

ABRIDGED = (0, 1, *range(5, 90, 5))
RESULT_TABLES = (
    "heaping_indices",
    "digit_preference",
    "graduated_counts",
    "saura_coefficients",
    "death_rates",
    "life_tables",
    "graduation_diagnostics",
    "vitality",
    "cause_tables",
    "assessments",
    "completeness",
    "population_estimates",
    "growth_rates",
    "standards",
)


def labels(starts):
    closed = [str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in pairwise(starts)]
    return [*closed, f"{starts[-1]}+"]


def made_up_rows(starts=range(101), level=1.0, **key):
    """Made-up counts: a falling population with Makeham's mortality."""
    rows = []
    for start, label in zip(starts, labels(starts), strict=True):
        population = round(100_000 * math.exp(-((start / 65) ** 3)))
        rate = level * (0.002 + 0.00005 * math.exp(0.09 * start) + 0.03 * (start == 0))
        row = {"area": "A", "sex": "male", "year": 2000} | key
        rows.append(row | {"age": label, "population": population, "deaths": round(population * rate, 2)})
    return rows


def without(rows, *columns):
    return [{name: value for name, value in row.items() if name not in columns} for row in rows]


def command(*arguments, cwd=None, **environment):
    """The installed command, in a process of its own."""
    program = Path(sys.executable).with_name("lifetab")
    return subprocess.run(
        [program, *map(str, arguments)], cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )


class Project:
    def __init__(self, folder):
        self.folder, self.root = folder, folder / "workspace"
        self.root.mkdir(parents=True)

    def write(self, name, rows):
        path = self.folder / name
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        return path

    def invoke(self, *arguments):
        """A command on this workspace, in this process."""
        return CliRunner().invoke(app, [*map(str, arguments), "-w", str(self.root)], catch_exceptions=False)

    def drop(self, name, rows):
        (self.root / "inbox").mkdir(exist_ok=True)
        return self.write(f"workspace/inbox/{name}", rows)

    def settings(self, text):
        (self.root / "lifetab.toml").write_text(text)

    def run(self, *paths, recipes=(), graduations=(), laws=(), **options):
        offers = tuple(Offer(path, ReadOptions(**options)) for path in paths)
        return run_pipeline(
            Request(self.root, offers, tuple(recipes), tuple(graduations), tuple(laws)), DirectEngine()
        )

    def load(self, rows, name="counts.csv", recipes=("standard",)):
        outcome = self.run(self.write(name, rows), recipes=recipes)
        assert outcome.sources[0].status == "loaded", outcome.sources[0].notes
        return outcome

    def rows(self, query, *parameters):
        with lifetab.connect(self.root) as connection:
            return connection.execute(query, parameters).fetchall()

    def column(self, query, *parameters):
        return [row[0] for row in self.rows(query, *parameters)]

    def value(self, query, *parameters):
        (value,) = self.column(query, *parameters)
        return value

    def messages(self, code):
        return self.column("SELECT message FROM findings WHERE code = ?", code)

    def results(self, *more):
        """Every result, to eight digits; a sum that cancels exactly in theory counts as 0."""
        tables = {name: self.rows(f"FROM {name} ORDER BY ALL") for name in (*RESULT_TABLES, *more)}
        tables["counts"] = self.rows("SELECT * EXCLUDE (source_id) FROM counts ORDER BY ALL")
        tables["findings"] = self.rows("FROM findings WHERE step <> 'sources' ORDER BY ALL")
        return {
            name: [
                tuple(f"{round(v, 10) + 0:.8g}" if isinstance(v, float) else v for v in row) for row in rows
            ]
            for name, rows in tables.items()
        }
