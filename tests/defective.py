"""Simulated populations, each with one known defect or none, run once for the tests of results."""

import math

from stable import stable_counts
from workspaces import ABRIDGED, labels

GROWTH, REGISTERED = 0.02, 0.6
SINGLE = tuple(range(101))


def rows_of(area, measure, year, starts=ABRIDGED, sex="male", scale=1.0, heaping=1.0, **more):
    """A stable population at mid-year, or its deaths in the year."""
    counts = stable_counts(starts, GROWTH)[measure == "deaths"] * scale * math.exp(GROWTH * (year - 2000))
    key = {"area": area, "sex": sex, "year": year, "measure": measure} | more
    return [
        key | {"age": label, "value": round(count * (heaping if start and start % 5 == 0 else 1), 2)}
        for start, label, count in zip(starts, labels(starts), counts, strict=True)
    ]


def rows():
    both = ("population", "deaths")
    return [
        *(row for measure in both for row in rows_of("Sound", measure, 2005, SINGLE)),
        *(row for measure in both for row in rows_of("Heaped", measure, 2005, SINGLE, heaping=1.6)),
        *(row for measure in both for row in rows_of("Heaped", measure, 2004, SINGLE)),
        *(
            row
            for sex in ("female", "male")
            for measure, year in (("population", 2000), ("deaths", 2005), ("population", 2010))
            for row in rows_of("Short", measure, year, sex=sex, scale=REGISTERED if year == 2005 else 1)
        ),
    ]
