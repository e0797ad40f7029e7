"""Life expectancy as observed, and as projected."""

import pandas as pd
from matplotlib.axes import Axes

from lifetab.plots.canvas import INK, SEX_COLOURS, NothingToPlot, Plot, new_plot
from lifetab.plots.life_tables import yearly_expectations
from lifetab.plots.population import SEX_NAMES, Population, column

_ACROSS = ["sex", "year"]
_DASHED, _DOTTED = (0, (4, 1.5)), (0, (1, 1.2))
_AT_FIRST_AGE = "SELECT *, {} AS year FROM {} WHERE {{key}} QUALIFY age = min(age) OVER () ORDER BY year"
_CAUTIONS = """SELECT DISTINCT sex, message FROM findings
WHERE {key} AND step = 'projection' AND severity = 'warning' ORDER BY ALL"""


def is_projected(population: Population) -> bool:
    """A warehouse of an earlier release has no such table."""
    tables = population.connection.execute("FROM duckdb_tables() WHERE table_name = 'projections'").fetchall()
    return bool(tables) and len(population.rows("FROM projections WHERE {key}", _ACROSS)) > 0


def _draw(axes: Axes, sex: str, past: pd.DataFrame, future: pd.DataFrame, test: pd.DataFrame) -> str:
    """Draws one sex, and says where it ends."""
    colour, name, last = SEX_COLOURS[sex], SEX_NAMES[sex].capitalize(), future.iloc[-1]
    for rows, dashes, label in ((past, "-", name), (future, _DASHED, None), (test, _DOTTED, None)):
        axes.plot(column(rows, "year"), column(rows, "ex"), color=colour, lw=1.4, ls=dashes, label=label)
    limits = column(future, "ex_lower"), column(future, "ex_upper")
    axes.fill_between(column(future, "year"), *limits, color=colour, alpha=0.2, linewidth=0)
    return f"{name}: {last['ex']:.1f} in {last['year']}, from {limits[0][-1]:.1f} to {limits[1][-1]:.1f}."


def projection(population: Population) -> Plot:
    """The projected life expectancy in the population's area, with its interval and its back-test."""
    if not is_projected(population):
        raise NothingToPlot("There is no projection. `lifetab run --project` builds one, given 20 years.")
    fits = population.rows("FROM projections WHERE {key} ORDER BY sex", _ACROSS)
    # Both sexes together would only crowd the two.
    sexes = [sex for sex in fits["sex"] if sex != "total" or len(fits) < 3]
    future, tests = (
        population.rows(_AT_FIRST_AGE.format(*names), _ACROSS)
        for names in (("projected_year", "projected_life_tables"), ("tested_year", "projection_back_tests"))
    )
    age, first, last = int(future["age"].iloc[0]), fits["first_year"].min(), fits["last_year"].max()
    tests, past = tests[tests["sex"].isin(sexes)], yearly_expectations(population).dropna(subset="year")
    past = tests.assign(ex=tests["observed_ex"]) if age else past[past["year"] >= first].assign(ex=past["e0"])
    plot = new_plot()
    (axes,) = plot.panels("Year", "Years")
    ends = [_draw(axes, sex, *(rows[rows["sex"] == sex] for rows in (past, future, tests))) for sex in sexes]
    for label, dashes in (("Projected", _DASHED), ("Back-test", _DOTTED)):
        axes.plot([], [], color=INK, linewidth=1.2, linestyle=dashes, label=label)
    covered = tests["observed_ex"].between(tests["ex_lower"], tests["ex_upper"])
    cautions = population.rows(_CAUTIONS, _ACROSS).to_numpy()
    return plot.finish(
        f"Projected life expectancy at {age or 'birth'}",
        population.key.label(sex=False, year=False),
        " ".join(ends),
        [
            f"Solid lines are observed. Dashed lines carry on the trend of {first}–{last} by Lee-Carter,",
            f"from the counts as reported, with {100 * fits['level'].iloc[0]:g}% prediction intervals.",
            "Dotted lines project the last ten years from those before;",
            f"{covered.sum()} of the {len(covered)} observed values fell within that test’s intervals.",
            *(f"{SEX_NAMES[sex].capitalize()}: {message}" for sex, message in cautions),
        ],
    )
