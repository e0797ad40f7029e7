"""The sources and the methods behind a population's results."""

import json
from typing import Any

import pandas as pd

from lifetab.flows.settings import DEATHS_ALONE, GIVEN
from lifetab.plots.population import Population
from lifetab.report.tables import Table, tabulate
from lifetab.transforms.life_tables.recipes import OBSERVED

_RATES = {
    "central": "Central death rates",
    "I": "Rates of type I",
    "II": "Rates of type II",
    "III": "Rates of type III",
}
_WITHOUT_RATES = {
    GIVEN: "The life table of a file, with its other columns worked out.",
    DEATHS_ALONE: "From deaths alone, as if the population were stationary.",
}
_SOURCES = """
SELECT s.name, string_agg(DISTINCT l.measure, ', ' ORDER BY l.measure) AS measures, s.format,
    left(s.checksum, 12) AS checksum, s.citation
FROM (SELECT source_id, measure FROM lineage WHERE {key}) l JOIN sources s USING (source_id)
GROUP BY s.name, s.format, s.checksum, s.citation ORDER BY s.name
"""
_RECIPES = """
SELECT step, run_id, settings, versions FROM builds JOIN runs USING (run_id)
WHERE {key} AND starts_with(step, 'recipe:')
"""


def sources(population: Population) -> Table:
    return tabulate(
        population.rows(_SOURCES, across=["sex"]),
        name=("File", None),
        measures=("Gives", None),
        format=("Format", None),
        checksum=("SHA-256 begins", None),
        citation=("Printed in", None),
    )


def recipes(population: Population) -> pd.DataFrame:
    """Each table's recipe, with the settings of the run that built it and not today's."""
    built = {row[0].removeprefix("recipe:"): row[1:] for row in population.rows(_RECIPES, ["sex"]).to_numpy()}
    rows = []
    for name in population.tables:
        run, settings, versions = built.get(name, (None, "{}", "{}"))
        recipe = json.loads(settings).get("recipes", {}).get(name)
        rows.append(
            (
                population.recipe_label(name),
                recipe and recipe["graduation"],
                _in_words(recipe) if recipe else _WITHOUT_RATES.get(name, ""),
                run,
                json.loads(versions).get("lifetab"),
            )
        )
    return pd.DataFrame(rows, columns=["recipe", "graduation", "method", "run", "version"])


def _in_words(recipe: dict[str, Any]) -> str:
    graduation, law, (first, last) = recipe["graduation"], recipe["law"], recipe["law_ages"]
    counts = "as reported" if graduation == OBSERVED else f"graduated by {graduation}"
    sentences = [
        f"{_RATES[recipe['rate_type']]} from the counts {counts}.",
        recipe.get("smooth_rates") and "Whittaker-Henderson then smooths the rates.",
        recipe.get("pool_years", 1) > 1 and f"It pools {recipe['pool_years']} years, ending with this one.",
        recipe.get("extinct_cohorts") and "From age 80, exposure comes from the cohorts’ later deaths.",
        recipe.get("adjust") and "Deaths are corrected for those that were not registered.",
        recipe.get("reclose") and "The rates from 65 are rebuilt from that group as a whole.",
        recipe.get("topals") and "TOPALS smooths the rates towards a standard.",
        law and f"The law {law} replaces the rates at ages {first}–{last}.",
        recipe["parabola_from"] and f"A parabola joins it to a moving average at {recipe['parabola_from']}.",
        f"Old ages follow the rule “{recipe['old_age']}”, with {recipe['closing_law']} where it needs a law.",
    ]
    return " ".join(filter(None, sentences))
