"""Errors of each recipe's life tables against the truth, on simulated countries with age heaping."""

import time

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.estimation.simulation import GRID, SimulatedYear, misreporting, simulate_years
from lifetab.transforms.graduation import GraduationOptions, graduate_counts
from lifetab.transforms.graduation.smoothed_rates import with_smoothed_rates
from lifetab.transforms.life_tables.old_age import first_smoothed_age
from lifetab.transforms.life_tables.recipes import BUILT_IN_RECIPES, OBSERVED, Recipe, build_tables
from lifetab.transforms.rates.experience import Events, Experience

COUNTRIES, PEOPLE = 20, 5e6
HEAPING = {
    "none": None,
    "light": misreporting(0.15),
    "heavy": misreporting(0.7),
    "wide, on 3 and 8": misreporting(0.5, pull=(1, 1, 1, 8, 1, 1, 1, 1, 5, 1), spread=4),
}
RECIPES = BUILT_IN_RECIPES | {name: Recipe(name) for name in ("wittstein", "karup10", "united_nations")}
RECIPES["deheap, with smooth_rates"] = Recipe("deheap", smooth_rates=True)


def experience(year: SimulatedYear, method: str) -> Experience:
    start, end, deaths = (
        Counts(GRID, values.astype(float)) for values in (year.start, year.end, year.lower + year.upper)
    )
    if method != OBSERVED:
        start, end, deaths = (
            graduate_counts(counts, method, GraduationOptions()).counts for counts in (start, end, deaths)
        )
    return Experience(GRID, np.tile([0.0, 1.0], COUNTRIES), Events(deaths), start=start, end=end)


def errors(year: SimulatedYear, recipe: Recipe) -> str:
    """Mean absolute errors: of q_x at 15-79 in percent, and of e_0 and e_65 in years."""
    observed = experience(year, OBSERVED)
    smooth_from = first_smoothed_age(observed.deaths.total)
    found = []
    graduated = experience(year, recipe.graduation)
    if recipe.smooth_rates:
        graduated = with_smoothed_rates(graduated, "whittaker", GraduationOptions())
    for part in build_tables(recipe, observed, graduated, smooth_from).parts:
        qx = np.abs(part.tables.qx[:, 15:80] / year.truth.qx[part.rows, 15:80] - 1).mean(axis=1)
        ex = np.abs(part.tables.ex[:, [0, 65]] - year.truth.ex[part.rows][:, [0, 65]])
        found.append(np.c_[100 * qx, ex])
    rows = np.vstack(found)
    if len(rows) < 2 * COUNTRIES:
        return f"only {len(rows)} tables"
    return "{:.1f} / {:.2f} / {:.2f}".format(*rows.mean(axis=0))


def seconds(counts: Counts, method: str) -> float:
    started = time.perf_counter()
    graduate_counts(counts, method, GraduationOptions())
    return time.perf_counter() - started


def main() -> None:
    years = {
        name: next(simulate_years(np.random.default_rng(1), COUNTRIES, 1, PEOPLE, transfers))
        for name, transfers in HEAPING.items()
    }
    print("| Recipe |", " | ".join(years), "|\n|" + " --- |" * (len(years) + 1))
    for name, recipe in RECIPES.items():
        print(f"| `{name}` |", " | ".join(errors(year, recipe) for year in years.values()), "|")
    for name in ("none", "heavy"):
        counts = Counts(GRID, years[name].start.astype(float))
        ratio = seconds(counts, "deheap") / seconds(counts, "whittaker")
        print(f"Heaping {name}: deheap takes {ratio:.2g} times as long as whittaker.")


if __name__ == "__main__":
    main()
