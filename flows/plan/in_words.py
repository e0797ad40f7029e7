"""What a run would build, and why, for people to read."""

from collections import defaultdict
from itertools import groupby

import pyarrow as pa

NOTHING_MATCHES = "No stored counts match that selection. `lifetab status` shows what there is."
_MOST_NAMES, _MOST_VARIANTS = 8, 2
_BECAUSE = {
    "new": "it has not been built before",
    "counts changed": "the counts have changed",
    "settings or method changed": "the settings or the method have changed",
    "other years or areas changed": "it draws on other years or areas, which have changed",
    "asked for": "you asked for it, though nothing has changed",
}

Unit = tuple[str, str, str, int | None]


def plan_in_words(stale: pa.Table) -> list[str]:
    """`stale` has a row for each unit and step. Steps of the same units stand together.

    Many variants of one kind share a line, unless they are recipes.
    """
    units_of: dict[tuple[str, str], set[Unit]] = defaultdict(set)
    meanings = {}
    for *unit, step, reason, about in zip(*stale.to_pydict().values(), strict=True):
        meanings[step] = about and f": {about}"
        units_of[reason, step].add(tuple(unit))
    steps_of: dict[tuple[str, frozenset[Unit]], list[str]] = defaultdict(list)
    for (reason, step), units in sorted(units_of.items()):
        steps_of[reason, frozenset(units)].append(step)
    lines = []
    for (reason, alike), steps in steps_of.items():
        lines.append(f"For {_places(alike)}, because {_BECAUSE.get(reason, reason)}:")
        count = f"{len(alike):,} area-year{'s' * (len(alike) > 1)}"
        for kind, of_kind in groupby(steps, lambda step: step.partition(":")[0]):
            if len(variants := list(of_kind)) > _MOST_VARIANTS and kind != "recipe":
                names = ", ".join(step.partition(":")[2] for step in variants)
                lines.append(f"  Would build {kind} for {count}: {names}.")
            else:
                lines += [f"  Would build {step} for {count}{meanings[step]}." for step in variants]
    return lines


def _places(units: frozenset[Unit]) -> str:
    years_of: dict[str, set[int | None]] = defaultdict(set)
    for dataset, area, stratum, year in units:
        others = [
            name for name, usual in ((stratum, "total"), (dataset, "main")) if name not in (None, usual)
        ]
        years_of[f"{area} ({', '.join(others)})" if others else area or "the whole workspace"].add(year)
    areas_of: dict[str, list[str]] = defaultdict(list)
    for area, years in sorted(years_of.items()):
        areas_of[_years(years)].append(area)
    groups = [f"{_listed(areas, 'areas')}{years}" for years, areas in areas_of.items()]
    more = len(groups) - _MOST_NAMES
    return "; ".join(groups[:_MOST_NAMES]) + (f"; and {more:,} more groups of areas" if more > 0 else "")


def _years(years: set[int | None]) -> str:
    dated = sorted(year for year in years if year is not None)
    runs = [[year for _, year in run] for _, run in groupby(enumerate(dated), lambda pair: pair[1] - pair[0])]
    spans = [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]
    return f" in {_listed(spans + ['no year'] * (None in years), 'periods')}" if spans else ""


def _listed(names: list[str], kind: str) -> str:
    if len(names) > _MOST_NAMES + 1:
        names = [*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES:,} more {kind}"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
