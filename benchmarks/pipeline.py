"""Whole runs on simulated counts, as ratios to an earlier release and to DuckDB alone."""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import duckdb

from lifetab.sql import scripts

RELEASE, CHECKOUT = "e92d115", Path(__file__).resolve().parents[1]
DIRECT, STANDARD = ("--direct",), ("--direct", "--recipe", "standard")
BULKY_TABLES = ("counts", "death_rates", "graduated_counts", "life_tables", "vitality")

MAKE_CSV = """
COPY (
    SELECT 'Simulated ' || (n // 2) AS area, ['female', 'male'][n % 2 + 1] AS sex, 2000 AS year,
        age || CASE WHEN age = 110 THEN '+' ELSE '' END AS age,
        round(1 + 50000 * exp(-pow(age / 72, 6))) AS population,
        round(population * $level * (0.8 + hash(n, age) % 400 / 1000)
            * (0.0005 + 1 / (1 + exp(0.1 * (105 - age)))), 2) AS deaths
    FROM range($size) AS series(n), range(111) AS ages(age) ORDER BY n, ages.age
) TO $path
"""
THIRTEEN_COLUMNS = """
import duckdb, sys
columns = ", ".join(f"deaths / population * {n + 0.5} AS c{n}" for n in range(9))
with duckdb.connect(sys.argv[2]) as connection:
    connection.execute(
        f"CREATE TABLE t AS SELECT area, sex, year, rtrim(age, '+')::INT AS age, {columns} "
        "FROM read_csv(?, types = {'age': 'VARCHAR'})",
        [sys.argv[1]],
    )
"""


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def measure(*command: object, python_path: str | None = None) -> Cost:
    """The time and the peak memory of a command."""
    # Without bytecode, a checkout would start more slowly than the installed release.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    environment |= {} if python_path is None else {"PYTHONPATH": python_path}
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {command}")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6))


@dataclass(frozen=True)
class Lifetab:
    command: Path
    workspace: Path
    python_path: str | None = None

    def __call__(self, *arguments: object) -> Cost:
        return measure(self.command, *arguments, "-w", self.workspace, python_path=self.python_path)

    def build(self, csv: Path, *flags: str) -> Cost:
        shutil.rmtree(self.workspace, ignore_errors=True)
        return self("run", csv, *flags)

    def connect(self) -> duckdb.DuckDBPyConnection:
        return duckdb.connect((self.workspace / "warehouse.duckdb").resolve(), read_only=True)

    def megabytes(self) -> float:
        return sum(path.lstat().st_size for path in self.workspace.rglob("*")) / 1e6


def released_source(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, check=True, stdout=subprocess.PIPE)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "source", filter="data")
    return folder / "source"


def install(source: Path, folder: Path) -> Lifetab:
    """Without its dependencies, so that both releases use the same libraries."""
    target = folder / "installed"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(target)]
    subprocess.run([*pip, source], check=True)
    return Lifetab(target / "bin" / "lifetab", folder / "old", str(target))


def simulated(folder: Path, size: int, level: float = 1.0) -> Path:
    path = folder / f"simulated_{size}_{level}.csv"
    duckdb.execute(MAKE_CSV, {"size": size, "level": level, "path": str(path)})
    return path


def best_in_turn(turns: int, *sides: Callable[[], Cost]) -> list[Cost]:
    """The quickest run of each side. They take turns, so that a slow spell of the machine meets both."""
    runs = [[side() for side in sides] for _ in range(turns)]
    return [min(own) for own in zip(*runs, strict=True)]


def query_seconds(connection: duckdb.DuckDBPyConnection, query: str) -> Cost:
    return Cost(timeit.timeit(lambda: connection.sql(query).to_arrow_table(), number=1), 0)


def default_run(new: Lifetab, old: Lifetab, folder: Path, size: int) -> None:
    csv = simulated(folder, size)
    for name, flags in (("Prefect", ()), ("--direct", DIRECT)):
        # A first start also compiles modules and makes Prefect's database.
        (was, _), (now, _) = best_in_turn(2, *(partial(side.build, csv, *flags) for side in (old, new)))
        print(f"Default run of {size:,}, {name}: {now:.1f} s, was {was:.1f} s; {was / now:.2f} x as fast")
    print(f"  Disk: {new.megabytes():.0f} MB, {new.megabytes() / old.megabytes():.2f} of what it was")
    with new.connect() as ours, old.connect() as theirs:
        for table in BULKY_TABLES:
            rows, before = (len(connection.table(table)) for connection in (ours, theirs))
            print(f"  {table}: {rows:,} rows, were {before:,}")


def named_queries(new: Lifetab, old: Lifetab, source: Path) -> None:
    print("Named queries, against the release's: the query alone, and the whole command")
    for path in sorted(source.glob("sql/examples/*.sql")):
        ours, theirs = scripts("examples")[path.stem], path.read_text("utf-8")
        with new.connect() as one, old.connect() as other:
            alone = best_in_turn(25, partial(query_seconds, one, ours), partial(query_seconds, other, theirs))
        whole = best_in_turn(3, partial(new, "sql", "\n" + ours), partial(old, "sql", "\n" + theirs))
        ratios = (f"{now.seconds / was.seconds:.2f} x" for now, was in (alone, whole))
        print(f"  {path.stem}: {1000 * alone[0].seconds:.0f} ms, {'; '.join(ratios)}")
    query = min(new("sql", "select 1").seconds for _ in range(15))
    imports = min(measure(sys.executable, "-c", "import duckdb, typer").seconds for _ in range(15))
    print(f"lifetab sql: {query / imports:.1f} x importing duckdb and typer")


def standard_run(new: Lifetab, old: Lifetab, folder: Path, size: int) -> None:
    csv = simulated(folder, size)
    plain = partial(measure, sys.executable, "-c", THIRTEEN_COLUMNS, csv)
    alone = min(plain(folder / f"{turn}.duckdb").seconds for turn in range(3))
    (was, _), (now, memory) = best_in_turn(2, *(partial(side.build, csv, *STANDARD) for side in (old, new)))
    print(f"Standard run of {size:,}: {now:.1f} s, {memory:.2f} GB; {was / now:.2f} x as fast as {was:.1f} s")
    print(f"  Against DuckDB's 13 columns ({alone:.1f} s): {now / alone:.1f} x, was {was / alone:.1f} x")
    revising = new("run", simulated(folder, size // 100, level=1.1), *STANDARD).seconds
    print(f"  Revising 1%: {revising / now:.2f} of the run")


def large_default_run(new: Lifetab, folder: Path, size: int) -> None:
    tenth = new.build(simulated(folder, size // 10), *DIRECT).seconds
    whole, memory = new.build(simulated(folder, size), *DIRECT)
    print(f"Default run of {size:,}: {whole:.0f} s, {memory:.2f} GB, {new.megabytes():,.0f} MB on disk")
    print(f"  Against a tenth as many: {whole / tenth:.1f} x")
    one = simulated(folder, 1)
    one.write_text(one.read_text().replace("Simulated 0", "Simulated again"))
    adding = new("run", one, *DIRECT).seconds
    print(f"  Adding one population: {adding:.1f} s, {adding / whole:.3f} of the run")


def main(folder: Path) -> None:
    parts = ("default", "standard", "large")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("populations", type=int, nargs="?", default=50_000, help="of the large runs")
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--released", type=Path, help=f"the lifetab command of an installed {RELEASE}")
    asked = parser.parse_args()
    source, chosen = released_source(folder), asked.only or parts
    new = Lifetab(Path(sys.executable).with_name("lifetab"), folder / "new")
    old = Lifetab(asked.released, folder / "old", "") if asked.released else install(source, folder)
    if "default" in chosen:
        default_run(new, old, folder, asked.populations // 25)
        named_queries(new, old, source)
    if "standard" in chosen:
        standard_run(new, old, folder, asked.populations)
    if "large" in chosen:
        large_default_run(new, folder, asked.populations)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
