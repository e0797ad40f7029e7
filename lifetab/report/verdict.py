"""The verdict on a population's data, in plain words."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from lifetab.plots.population import Population, series_label

# An excess that is worth a sentence. Whether it is heaping was decided when the findings were made.
_NOTABLE = 1.1


@dataclass(frozen=True)
class Verdict:
    tone: Literal["good", "caution", "unknown"]
    headline: str
    sentences: list[str]
    advice: str
    cautions: list[str]


def judge(population: Population, findings: pd.DataFrame, indices: pd.DataFrame, steps: set[str]) -> Verdict:
    """Of the recipes and graduations, only those in `steps` have warnings that bear on the verdict."""
    serious = findings[(findings["severity"] != "info") & (findings["code"] != "age_heaping")]
    if population.tables:
        # A table from deaths alone, or from a file, needs no population.
        serious = serious[serious["code"] != "no_population"]
    bears = [":" not in step or step in steps or not population.tables for step in serious["step"]]
    cautions = list(dict.fromkeys(serious["message"][bears])) if bears else []
    heaped = set(findings["measure"][findings["code"] == "age_heaping"])
    is_heaped = bool(heaped)
    advice = _advice(population, findings, is_heaped)
    cautions = [caution for caution in cautions if caution not in advice]
    sentences = [
        _describe(str(measure), str(date), digits, indices, measure in heaped)
        for (measure, date), digits in population.digits.groupby(["measure", "date"], sort=False)
    ]
    if is_heaped:
        headline = "Ages are heaped, so figures at single ages cannot be taken as reported."
        return Verdict("caution", headline, sentences, advice, cautions)
    if not sentences:
        headline = "The accuracy of the ages is not known."
        tone: Literal["caution", "unknown"] = "caution" if cautions else "unknown"
        return Verdict(tone, headline, [_why_untested(population)], advice, cautions)
    if cautions:
        return Verdict(
            "caution", "No age heaping was found, but there are warnings.", sentences, advice, cautions
        )
    return Verdict("good", "No age heaping was found.", sentences, advice, cautions)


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
        return "The test for heaping needs population or deaths at single years of age within 23–62."
    return "Heaping was not looked for. `lifetab backfill` without `--recipe` looks for it."


def _advice(population: Population, findings: pd.DataFrame, is_heaped: bool) -> str:
    if not population.tables:
        reasons = findings["message"][findings["code"].isin(["no_deaths", "no_population", "no_table"])]
        return " ".join(dict.fromkeys(reasons)) or "There is no life table."
    first = next(iter(population.tables))
    if population.expectations.empty:
        return f"The {first} table is partial: it ends before life does, and gives no life expectancy."
    if population.recommended:
        return f"Use the {first} table" + (", from which the heaping is taken out." if is_heaped else ".")
    if is_heaped:
        return f"A deheaped table would be better, but there is none. These are the {first} figures."
    return f"No recipe is recommended. The figures below are from the {first} table."
