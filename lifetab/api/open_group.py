"""`lifetab.open_group_expectation` and `lifetab.spread_open_group`."""

from typing import Any

from numpy.typing import ArrayLike

from lifetab.api.labelled import checked, read_by_age, warn_of
from lifetab.api.labelled.figures import figures, growth_rates, layout_of_figures, optional_figures
from lifetab.api.model_table import on_single_ages
from lifetab.api.table import LifeTable
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.estimation import open_group


@checked
def open_group_expectation(
    rate: Any, growth: Any, open_age: int, *, method: str | None = None, mean_age: Any = None
) -> Any:
    """The expectation of life at `open_age`, from the open group's death rate and its yearly growth.

    `method` is `horiuchi_coale`, `mitra` or `classical` (1/rate). The default is Mitra's where the
    group's `mean_age` is given or it opens below 60, and otherwise Horiuchi and Coale's.
    """
    given = {"rate": rate, "growth": growth, "mean_age": mean_age}
    layout = layout_of_figures(given, AgeGrid((open_age,), is_open=True))
    expectation, findings = open_group.open_group_expectation(
        figures(layout, "rate", rate),
        growth_rates(layout, growth),
        open_age,
        method,
        optional_figures(layout, "mean_age", mean_age),
    )
    warn_of(findings, layout.series)
    return layout.by_series(expectation)


@checked
def spread_open_group(
    population: Any, table: LifeTable, *, ages: ArrayLike | None = None, growth: Any = None
) -> Any:
    """The population with its open group shared among single ages, as in a stable population (OPAG).

    `table` is one life table from birth, or one for each series. Unless `growth` is given, it is found from
    the twenty years of age below the open group.
    """
    layout, stacks = read_by_age({"population": population}, ages, open_if_bare=True)
    spread = open_group.spread_open_group(
        Counts(layout.grid, stacks["population"]),
        on_single_ages(layout, "table", table).person_years,
        None if growth is None else growth_rates(layout, growth),
    )
    warn_of(spread.findings, layout.series)
    return layout.by_age(spread.population.values, spread.population.grid)
