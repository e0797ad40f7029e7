"""Writes a simulated country as tidy files, with its true life tables beside them."""

from contextlib import ExitStack
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from lifetab.flows.engines.progress import tracked
from lifetab.transforms.estimation.simulation import GRID, SEXES, misreporting, simulate_years
from lifetab.warehouse.count_files import repeated

FILES = ("simulated_population.csv", "simulated_deaths.csv", "simulated_truth.csv")
_AREAS_AT_A_TIME = 500
_AGES = pa.table({"age": [GRID.label(position) for position in range(len(GRID))]})
_TRIANGLES = pa.table(
    {
        "age": [*np.repeat(_AGES["age"].to_pylist()[:-1], 2), GRID.label(-1)],
        "triangle": [*["lower", "upper"] * (len(GRID) - 1), None],
    }
)


def _rows(keys: pa.Table, when: dict[str, object], cells: pa.Table, **values: np.ndarray) -> pa.Table:
    series, cell = np.divmod(np.arange(len(keys) * len(cells)), len(cells))
    dated = {name: pa.repeat(value, len(series)) for name, value in when.items()}
    return pa.table(
        repeated(keys, series) | dated | repeated(cells, cell) | {n: v.ravel() for n, v in values.items()}
    )


def write_simulation(
    folder: Path, areas: int, years: range, size: float, heaping: float, seed: int
) -> list[Path]:
    """Populations on each 1 January, deaths by Lexis triangle, and the truth; in that order."""
    folder.mkdir(parents=True, exist_ok=True)
    rng, transfers = np.random.default_rng(seed), misreporting(heaping) if heaping else None
    paths = [folder / name for name in FILES]
    # Hidden until complete, so that no run reads half a file.
    partial = [path.with_name(f".{path.name}") for path in paths]
    with ExitStack() as open_files:
        files = [open_files.enter_context(path.open("wb")) for path in partial]

        def write(number: int, rows: pa.Table) -> None:
            options = pyarrow.csv.WriteOptions(
                include_header=not files[number].tell(), quoting_style="none", quoting_header="none"
            )
            pyarrow.csv.write_csv(rows, files[number], options)

        def write_areas(first: int) -> None:
            numbers = range(first + 1, min(first + _AREAS_AT_A_TIME, areas) + 1)
            names = [f"Simulated {number:0{len(str(areas))}}" for number in numbers for _ in SEXES]
            keys = pa.table(
                {"dataset": ["simulated"] * len(names), "area": names, "sex": SEXES * len(numbers)}
            )
            for year, made in zip(
                years, simulate_years(rng, len(numbers), len(years), size, transfers), strict=True
            ):
                if year == years[0]:
                    write(0, _rows(keys, {"date": date(year, 1, 1)}, _AGES, population=made.start))
                write(0, _rows(keys, {"date": date(year + 1, 1, 1)}, _AGES, population=made.end))
                deaths = np.delete(
                    np.stack([made.lower, made.upper], axis=-1).reshape(len(keys), -1), -2, axis=1
                )
                write(1, _rows(keys, {"year": year}, _TRIANGLES, deaths=deaths))
                write(
                    2,
                    _rows(keys, {"year": year}, _AGES, mx=made.truth.mx, qx=made.truth.qx, ex=made.truth.ex),
                )

        starts = range(0, areas, _AREAS_AT_A_TIME)
        tracked("Simulating", map(write_areas, starts), len(starts))
    for hidden, path in zip(partial, paths, strict=True):
        hidden.replace(path)
    return paths
