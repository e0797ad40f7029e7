"""The report's figures, as matplotlib figures. None touches pyplot, the backend or the global style."""

from lifetab.plots.canvas import NothingToPlot, Plot
from lifetab.plots.completeness import completeness_by_age, growth_balance
from lifetab.plots.counts import digit_preference, pyramid
from lifetab.plots.graduations import graduation, ripple
from lifetab.plots.history import (
    bernoulli_states,
    early_expectations,
    early_survivors,
    lambert_immunity,
    lambert_survivors,
    printed_against_computed,
)
from lifetab.plots.lexis import lexis_surface, saura_areas
from lifetab.plots.life_tables import life_expectancy, survivors, trend
from lifetab.plots.lookup import select
from lifetab.plots.population import Population
from lifetab.plots.projections import projection
from lifetab.plots.rates import death_rates, law_fits

__all__ = [
    "NothingToPlot",
    "Plot",
    "Population",
    "bernoulli_states",
    "completeness_by_age",
    "death_rates",
    "digit_preference",
    "early_expectations",
    "early_survivors",
    "graduation",
    "growth_balance",
    "lambert_immunity",
    "lambert_survivors",
    "law_fits",
    "lexis_surface",
    "life_expectancy",
    "printed_against_computed",
    "projection",
    "pyramid",
    "ripple",
    "saura_areas",
    "select",
    "survivors",
    "trend",
]
