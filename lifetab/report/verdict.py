"""The run's judgement on a population, in plain words. Nothing is judged here."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from lifetab.plots.population import Population, series_label

# An excess that is worth a sentence. Whether it is heaping was decided when the findings were made.
_NOTABLE = 1.1
_HEADLINES = {
    "good": "Good: the figures and their interval can be relied on.",
    "fair": "Fair: a defect of the counts was found and treated.",
    "poor": "Poor: life expectancy may be more than a year off.",
}
_WHY_NO_TABLE = ("no_deaths", "no_population", "no_table")


@dataclass(frozen=True)
class Verdict:
    tone: Literal["good", "fair", "poor", "caution", "unknown"]
    headline: str
    sentences: list[str]
    advice: str
    cautions: list[str]


def judge(population: Population, findings: pd.DataFrame, indices: pd.DataFrame, steps: set[str]) -> Verdict:
    """Only the warnings of `steps` are repeated."""
    heaped = set(findings["measure"][findings["code"] == "age_heaping"])
    ages = [
        _describe(str(measure), str(date), digits, indices, measure in heaped)
        for (measure, date), digits in population.digits.groupby(["measure", "date"], sort=False)
    ]
    # Heaping that the digits describe needs no warning too, nor a table without a population that of none.
    told = ["age_heaping"] * bool(ages) + ["no_population"] * bool(population.tables)
    warnings = findings[(findings["severity"] != "info") & findings["step"].isin(steps)]
    advice = _advice(population, findings)
    cautions = [
        text for text in warnings["message"][~warnings["code"].isin(told)].unique() if text not in advice
    ]
    sentences = [*population.recommendation["reason"], *(ages or [_why_untested(population)] * (not heaped))]
    for quality in population.recommendation["quality"].dropna():
        headline = _HEADLINES[quality] if len(population.expectations) else "The table is incomplete."
        return Verdict(quality, headline, sentences, advice, cautions)
    if population.tables:
        return Verdict("unknown", "The table’s quality was not assessed.", sentences, advice, cautions)
    if heaped:
        headline = "Ages are heaped, so figures at single ages cannot be taken as reported."
        return Verdict("caution", headline, sentences, advice, cautions)
    headline = "No age heaping was found." if ages else "The accuracy of the ages is not known."
    return Verdict("unknown", headline, sentences, advice, cautions)


def _describe(measure: str, date: str, digits: pd.DataFrame, indices: pd.DataFrame, is_heaped: bool) -> str:
    name = series_label(measure, date)
    notable = digits[digits["excess"] > _NOTABLE].sort_values("excess", ascending=False)
    preferred = list(zip(notable["digit"], notable["excess"] - 1, strict=True))
    if preferred:
        (digit, excess), *others = preferred
        sentence = f"In the {name}, ages ending in {digit} hold {excess:.0%} more than the ages around them"
        sentence += "".join(
            f", and those ending in {digit} hold {excess:.0%} more" for digit, excess in others[:1]
        )
        sentence += "." if is_heaped else ", which real cohorts or chance can explain."
    else:
        sentence = f"In the {name}, no final digit holds a tenth more than the ages around it."
    whipple = indices[
        (indices["index_name"] == "whipple") & (indices["measure"] == measure) & (indices["date"] == date)
    ]
    for value, quality in zip(whipple["value"], whipple["quality"], strict=True):
        if is_heaped and preferred and preferred[0][0] not in (0, 5):
            sentence += f" Whipple’s index of {value:.0f} misses this, since it looks only at 0 and 5."
        else:
            sentence += f" Whipple’s index is {value:.0f}: “{quality}” on the United Nations’ scale."
    return sentence


def _why_untested(population: Population) -> str:
    if population.counts.empty and population.observed.empty:
        return "The warehouse has this table without the counts behind it, so there is nothing to test."
    if len(population.rows("SELECT 1 FROM builds WHERE {key} AND step = 'heaping'", across=["sex"])):
        return "Without single years of age within 23–62, preference for final digits cannot be measured."
    return "Heaping was not looked for. `lifetab backfill` without `--recipe` looks for it."


def _advice(population: Population, findings: pd.DataFrame) -> str:
    if not population.tables:
        reasons = findings["message"][findings["code"].isin(_WHY_NO_TABLE)]
        return " ".join(dict.fromkeys(reasons)) or "There is no life table."
    name = population.recommended
    if not population.expectations["recommended"].any():
        return f"The {name} table is partial: it ends before life does, and gives no life expectancy."
    if population.recommendation["quality"].isna().all():
        return f"The figures below are from the {name} table."
    adjusted = population.rows("SELECT e0_if_adjusted FROM assessments WHERE {key}")["e0_if_adjusted"]
    for e0 in adjusted.dropna():
        return (
            f"Use the {name} table for the deaths as registered. If migration does not explain the "
            f"shortfall, use the adjusted table, where life expectancy is {e0:.2f}."
        )
    return f"Use the {name} table."
