"""How often deheap alters simulated counts that nobody misreports, and what its screen saves on them."""

import time

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Ints
from lifetab.transforms.estimation.simulation import GRID, simulate_years
from lifetab.transforms.graduation import GraduationOptions, graduate_counts
from lifetab.transforms.graduation.deheap import ROWS_AT_ONCE
from lifetab.transforms.graduation.digit_test import digit_effects

AREAS, TESTED_IN_FULL = 5000, 200


def altered_and_speed(values: Ints) -> tuple[float, float]:
    """Series altered per 1,000, and how many times as long the full test of every series would take."""
    counts, started = Counts(GRID, values.astype(float)), time.process_time()
    altered = (graduate_counts(counts, "deheap", GraduationOptions()).counts.values != values).any(axis=1)
    screened = time.process_time()
    for few in counts.values[:TESTED_IN_FULL, 1:-1].reshape(-1, ROWS_AT_ONCE, len(GRID) - 2):
        digit_effects(few, 1)
    in_full = (time.process_time() - screened) * len(values) / TESTED_IN_FULL
    return 1000 * altered.mean(), in_full / (screened - started)


def main() -> None:
    print("Altered per 1,000 series (times as fast as the full test alone)")
    print("| People | Series | Chance alone | With slumps of births |\n" + "| --- " * 4 + "|")
    rng = np.random.default_rng(1)
    for people in (2e3, 1e4, 1e5, 1e6, 2e7):
        year = next(simulate_years(rng, AREAS, 1, people))
        for name, values in {"population": year.start, "deaths": year.lower + year.upper}.items():
            by_chance = rng.poisson(values.mean(axis=0), values.shape)
            cells = ("{:.1f} ({:.0f})".format(*altered_and_speed(series)) for series in (by_chance, values))
            print(f"| {people:,.0f} | {name} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
