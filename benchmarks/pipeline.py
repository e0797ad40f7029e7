"""Whole runs on simulated counts, as ratios to DuckDB alone. Usage: pipeline.py [POPULATIONS] [--default]"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb

import lifetab

LIFETAB = str(Path(sys.executable).with_name("lifetab"))
STANDARD = ("--direct", "--recipe", "standard")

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
# As many rows and columns as life_tables, which has a table of both sexes beside every two given.
BASELINE = """
import duckdb, sys
columns = ", ".join(f"deaths / population * {n + 0.5} AS c{n}" for n in range(9))
with duckdb.connect(sys.argv[2]) as connection:
    connection.execute(
        "CREATE TABLE t AS SELECT 'main' AS dataset, area, 'total' AS stratum, "
        "unnest(CASE WHEN sex = 'male' THEN [sex, 'total'] ELSE [sex] END) AS sex, year, "
        f"'standard' AS recipe, rtrim(age, '+')::INT AS age, 1 AS age_width, {columns}, "
        "false AS from_law, population AS at_risk FROM read_csv(?, types = {'age': 'VARCHAR'})",
        [sys.argv[1]],
    )
"""


def measure(*command: object) -> tuple[float, float]:
    """Seconds, and peak memory in GB, of a command."""
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {command}")
    return time.perf_counter() - started, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def main(size: int, with_default: bool, folder: Path) -> None:
    files = {"all": (size, 1.0), "tenth": (size // 10, 1.0), "revised": (size // 100, 1.1)}
    for name, (populations, level) in files.items():
        duckdb.execute(MAKE_CSV, {"size": populations, "level": level, "path": str(folder / f"{name}.csv")})

    def run(name: str, workspace: str, *flags: str) -> tuple[float, float]:
        return measure(LIFETAB, "run", folder / f"{name}.csv", "-w", folder / workspace, *flags)

    baseline = min(
        measure(sys.executable, "-c", BASELINE, folder / "all.csv", folder / f"{turn}.duckdb")[0]
        for turn in range(3)
    )
    full, memory = run("all", "full", *STANDARD)
    print(f"{size:,} populations: {full:.1f} s, {full / baseline:.1f} x DuckDB, {memory:.2f} GB", flush=True)
    with duckdb.connect(folder / "0.duckdb") as theirs, lifetab.connect(folder / "full") as ours:
        assert theirs.table("t").shape == ours.table("life_tables").shape
    print(f"Against a tenth as many: {full / run('tenth', 'tenth', *STANDARD)[0]:.1f} x")
    print(f"Revising 1%: {run('revised', 'full', *STANDARD)[0] / full:.2f} of the full run")
    query = min(measure(LIFETAB, "sql", "select 1", "-w", folder / "full")[0] for _ in range(15))
    imports = min(measure(sys.executable, "-c", "import duckdb, typer")[0] for _ in range(15))
    print(f"lifetab sql: {query / imports:.1f} x importing duckdb and typer")
    if with_default:
        seconds, memory = run("all", "default", "--direct")
        print(f"Default run: {seconds:.0f} s, {seconds / baseline:.0f} x DuckDB, {memory:.2f} GB")


if __name__ == "__main__":
    sizes = [int(argument) for argument in sys.argv[1:] if argument.isdigit()]
    with tempfile.TemporaryDirectory() as scratch:
        main(sizes[0] if sizes else 50_000, "--default" in sys.argv, Path(scratch))
