"""The page of each population."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from lifetab import plots
from lifetab.plots.counts import UNITS, one_series, pyramid_counts
from lifetab.plots.graduations import LINES_A_FIGURE
from lifetab.plots.population import MEASURES, Key, Population, series_label
from lifetab.report import provenance
from lifetab.report.area_page import Area
from lifetab.report.estimates import estimated_exposure, estimates, registration
from lifetab.report.site import Exhibit, Site, page_stem
from lifetab.report.tables import Table, life_table, number, tabulate
from lifetab.report.verdict import judge
from lifetab.transforms.graduation import METHODS

_RIPPLES_A_FIGURE = 6
_FINDINGS = """
SELECT sex, measure, severity, code, step, message FROM findings
WHERE {key} OR area IS NULL AND source_id IN (SELECT source_id FROM series WHERE {key})
ORDER BY severity = 'info', severity, code <> 'age_heaping', step, code, message
"""
_RELEVANT_STEPS = "SELECT DISTINCT step FROM relevant_findings WHERE {key}"
_INDICES = """
SELECT measure, coalesce(date::VARCHAR, '') AS date, index_name, age_from, age_to, value, quality
FROM heaping_indices WHERE {key}
ORDER BY index_name <> 'whipple', index_name <> 'myers', index_name, measure DESC, date
"""
_CAUSES = """
SELECT recipe, cause, age, will_die_of_it / 1000 AS share, years_gained FROM cause_tables WHERE {key}
QUALIFY age = min(age) OVER (PARTITION BY recipe) ORDER BY share DESC, cause
"""
_PARAMETERS = "SELECT law, parameter, value, standard_error FROM law_parameters WHERE {key}"


def write_year(site: Site, keys: Sequence[Key], area: Area) -> Exhibit:
    """The pages of one area and year. Gives the pyramid, which the sexes share where it shows them both."""
    pyramids: dict[tuple[str, ...], Exhibit] = {}
    for key in keys:
        population = Population(site.connection, key)
        shown = tuple(
            pyramid_counts(population)[["sex", "measure", "date"]].drop_duplicates().to_numpy().flat
        )
        if shown not in pyramids:
            pyramids[shown] = site.figure(f"{page_stem(key)}-pyramid", plots.pyramid, population)
        _write_page(site, population, area, pyramids[shown])
    return pyramids[shown]


def _write_page(site: Site, population: Population, area: Area, pyramid: Exhibit) -> None:
    key, stem = population.key, page_stem(population.key)

    def figure(draw: Any, *arguments: Any, name: str = "") -> Exhibit:
        return site.figure(f"{stem}-{draw.__name__}{name}", draw, population, *arguments)

    findings, indices = population.rows(_FINDINGS, across=["sex"]), population.rows(_INDICES)
    findings = findings[findings["sex"].isna() | (findings["sex"] == key.sex)]
    recipes, first = provenance.recipes(population), next(iter(population.tables), None)
    steps = set(population.rows(_RELEVANT_STEPS)["step"]) | {"sources"}
    is_warning, is_relevant = findings["severity"] != "info", findings["step"].isin(steps)
    graduations = []
    for position, ((measure, date), methods) in enumerate(population.methods.items()):
        figures = [
            figure(plots.graduation, measure, date, some, name=f"-{position}-{part}")
            for part, some in _in_parts(methods, LINES_A_FIGURE)
        ]
        if measure == "population":
            figures += [
                figure(plots.ripple, measure, date, some, name=f"-{position}-{part}")
                for part, some in _in_parts(methods, _RIPPLES_A_FIGURE)
            ]
        graduations.append((series_label(measure, date), figures, _ranking(population, measure, date)))
    surface = area.surfaces[key.sex]
    over_time = surface if surface.path else figure(plots.saura_areas)
    same_sex = [other for other in area.keys if other.sex == key.sex]
    place = same_sex.index(key)
    site.page(
        f"{stem}.html",
        "population.html",
        key=key,
        sexes=[other for other in area.keys if other.year == key.year],
        earlier=same_sex[:place][-1:],
        later=same_sex[place + 1 :][:1],
        verdict=judge(population, findings, indices, steps),
        headlines=[*_headlines(population), *estimated_exposure(population)],
        recommended=population.recommended,
        estimates=estimates(population),
        registration=(registered := registration(population)),
        balances=[figure(plots.growth_balance), figure(plots.completeness_by_age)] if registered else [],
        warnings=findings[is_warning & is_relevant].to_dict("records"),
        other_warnings=findings[is_warning & ~is_relevant].to_dict("records"),
        notes=findings[~is_warning].to_dict("records"),
        ages=[pyramid, figure(plots.digit_preference)],
        indices=_indices(indices),
        graduations=graduations,
        methods={name: METHODS[name].description for name in population.graduated["method"].unique()},
        rates=[figure(plots.death_rates), figure(plots.law_fits)],
        laws=_laws(population),
        survival=[figure(plots.survivors), figure(plots.life_expectancy)],
        expectations=_expectations(population),
        causes=_causes(population, first),
        over_time=[over_time, area.trend],
        life_tables={
            population.recipe_label(name): life_table(rows) for name, rows in population.tables.items()
        },
        sources=provenance.sources(population),
        recipes=recipes.to_dict("records"),
    )


def _in_parts(names: list[str], size: int) -> Iterator[tuple[int, list[str]]]:
    return enumerate(names[start : start + size] for start in range(0, len(names), size))


def _headlines(population: Population) -> Iterator[tuple[str, str, str]]:
    """A label, a figure and a remark for each headline that the population has."""
    for table in population.expectations[population.expectations["recommended"]].to_dict("records"):
        if pd.notna(table["e0"]):
            interval = f"95% interval {number(table['e0_lower'], 2)} to {number(table['e0_upper'], 2)}"
            yield (
                "Life expectancy at birth",
                number(table["e0"], 2),
                interval if pd.notna(table["e0_lower"]) else "years",
            )
        if pd.notna(table["e65"]):
            yield "Life expectancy at 65", number(table["e65"], 2), "years"
        if pd.notna(table["q0"]):
            yield "Die before age 1", number(1000 * table["q0"], 1), "per 1,000 births"
    counts = population.counts
    for measure in MEASURES:
        rows = one_series(counts[counts["sex"] == population.key.sex], measure, None)
        if rows.empty and population.key.sex == "total":
            rows = pyramid_counts(population, measure)
        if rows["age"].notna().any():
            ages = rows.dropna(subset="age")
            end = (ages["age"] + ages["age_width"]).max() - 1
            span = f"{ages['age'].min()}+" if ages["age_width"].isna().any() else f"{ages['age'].min()}–{end}"
            day = series_label("", rows["date"].iloc[0])
            yield (
                UNITS[measure],
                number(rows["value"].sum()),
                ("all ages" if span == "0+" else f"ages {span}") + day,
            )


def _indices(indices: pd.DataFrame) -> Table:
    series = [series_label(*pair) for pair in zip(indices["measure"], indices["date"], strict=True)]
    ages = [f"{first}–{last}" for first, last in zip(indices["age_from"], indices["age_to"], strict=True)]
    return tabulate(
        indices.assign(series=series, ages=ages),
        index_name=("Index", None),
        series=("Of the", None),
        value=("Value", 2),
        ages=("Ages", None),
        quality=("UN scale", None),
    )


def _ranking(population: Population, measure: str, date: str) -> Table:
    rows = one_series(population.ranking, measure, date)
    return tabulate(
        rows.assign(method=rows["method"].mask(rows["recommended"], rows["method"] + " (recommended)")),
        method=("Method", None),
        rank=("Rank", 0),
        ripple=("Ripple", 1),
        smoothness=("Roughness", 1),
        tests_failed=("Tests failed", 0),
    )


def _laws(population: Population) -> list[dict[Any, Any]]:
    estimates: dict[str, list[str]] = {}
    for law, name, value, error in population.rows(_PARAMETERS).to_numpy():
        within = f" ± {number(error, '.2g')}" if pd.notna(error) else ""
        estimates.setdefault(law, []).append(f"{name} = {number(value, '.5g')}{within}".replace(" ", "\xa0"))
    return [law | {"estimates": estimates.get(law["law"])} for law in population.laws.to_dict("records")]


def _expectations(population: Population) -> Table:
    rows = population.expectations
    return tabulate(
        rows.assign(recipe=rows["recipe"].map(population.recipe_label), q0=1000 * rows["q0"]),
        recipe=("Recipe", None),
        e0=("At birth", 2),
        e0_lower=("95% from", 2),
        e0_upper=("to", 2),
        e65=("At 65", 2),
        q0=("1,000 q₀", 1),
    )


def _causes(population: Population, recipe: str | None) -> Table:
    rows = population.rows(_CAUSES)
    return tabulate(
        rows[rows["recipe"] == recipe],
        cause=("Cause", None),
        age=("From age", 0),
        share=("Will die of it, %", 1),
        years_gained=("Years gained without it", 2),
    )
