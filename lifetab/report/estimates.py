"""What was estimated for a population, and how complete its deaths seem to be."""

from dataclasses import dataclass

import pandas as pd

from lifetab.plots.completeness import METHOD_NAMES
from lifetab.plots.population import Population
from lifetab.report.tables import Table, number, tabulate
from lifetab.transforms.estimation.coverage_verdict import COMBINED

_ESTIMATES = "SELECT recipe, code, e0_error, message FROM estimates WHERE {key} ORDER BY e0_error DESC, code"
_EXPOSURE = """
SELECT sum(exposure), max(relative_error) FROM population_estimates WHERE {key} HAVING count(*) > 0
"""
# Why each estimate is needed, where its finding does not say.
_CAUSES = {
    "exposure_estimated": "No count was given for the middle of this year, nor for both its ends.",
    "census_moved": "No count was given for the middle of this year, nor for both its ends.",
    "infancy_estimated": "The counts do not set age 0 apart.",
}


@dataclass(frozen=True)
class Estimate:
    what: str
    error: float
    """The standard error that it adds to life expectancy, in years."""


@dataclass(frozen=True)
class Registration:
    summary: str
    by_method: Table


def estimates(population: Population) -> dict[str, list[Estimate]]:
    """Those of the recommended table, and then what each other table adds to them."""
    rows, by_recipe = population.rows(_ESTIMATES), dict[str, list[Estimate]]()
    told = set(rows["message"][rows["recipe"] == population.recommended])
    for recipe in population.tables:
        own = rows[rows["recipe"] == recipe]
        if len(own := own if recipe == population.recommended else own[~own["message"].isin(told)]):
            by_recipe[recipe] = [
                Estimate(" ".join(filter(None, (_CAUSES.get(code), message))), error)
                for code, message, error in zip(own["code"], own["message"], own["e0_error"], strict=True)
            ]
    return by_recipe


def estimated_exposure(population: Population) -> list[tuple[str, str, str]]:
    """As a headline: a label, a figure and a remark."""
    return [
        ("Person-years, estimated", number(lived), f"standard error {error:.1%}")
        for lived, error in population.rows(_EXPOSURE).to_numpy()
    ]


def registration(population: Population) -> Registration | None:
    if (rows := population.completeness).empty:
        return None
    each = rows[rows["method"] != COMBINED]
    ages = [f"{first}–{last}" for first, last in zip(each["age_from"], each["age_to"], strict=True)]
    shares = each.assign(ages=ages, share=100 * each["completeness"])
    wide = shares.pivot_table("share", "ages", "method", sort=False)
    columns = {method: (name, 1) for method, name in METHOD_NAMES.items() if method in wide}
    return Registration(_summary(rows), tabulate(wide.reset_index(), ages=("Ages", None), **columns))


def _summary(rows: pd.DataFrame) -> str:
    first, second = rows[["period_from", "period_to"]].iloc[0]
    if not second > first:
        return (
            "These estimates rest on one count of the population, and hold only if that is stable: growing "
            "steadily, with constant mortality and no migration. Few populations are, so they count against "
            "a table only when far short of 100%. Two censuses, 5 to 20 years apart, would tell more."
        )
    summary = f"The deaths are set against the populations of {first:.1f} and {second:.1f}."
    for row in rows[rows["method"] == COMBINED].to_dict("records"):
        summary += (
            f" Together the methods find {row['completeness']:.0%} of adult deaths registered, with a "
            f"standard error of {100 * row['standard_error']:.0f} points: the median of the three, each on "
            "the ages where it does best. It takes the two counts as reported, whereas GGB and GGB-SEG "
            "below allow for their unequal coverage."
        )
        if row["completeness"] > 1:
            summary += " Over 100% points to people missed in the counts, migration or misreported ages."
    return summary
