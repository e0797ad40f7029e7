"""González Galé's comparison of four early tables."""

from collections.abc import Iterator

import numpy as np

from lifetab.flows.steps.history.reproductions.early_tables import BRESLAU_BIRTHS, early_tables
from lifetab.flows.steps.history.reproductions.figures import Figure, Loader, by_age
from lifetab.transforms.life_tables.survivors import rebased


def figures(load: Loader) -> Iterator[Figure]:
    early, printed = early_tables(load), load("printed_comparison")
    printed = printed[printed["age"] > 10]
    for name in ("de_witt", "halley", "de_moivre", "deparcieux"):
        tables = early["halley_survivors" if name == "halley" else name].tables
        ours = np.interp(printed["age"], tables.grid.ages, rebased(tables, 10, 1000)[0])
        # One whole person: one of his figures is a little over half a person away.
        yield from by_age(f"Survivors of 1,000 aged 10, {name}", printed["age"], printed[name], ours, 1)
    population = BRESLAU_BIRTHS * early["halley"].tables.ex[0, 0]
    yield Figure("Halley's population of Breslau", 34_000, population, 0.5)
