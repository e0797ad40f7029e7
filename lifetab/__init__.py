"""lifetab: from census counts and deaths to life tables."""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

from lifetab.moved import former_names

# A checkout made without symbolic links finds the subpackages in the installed package.
__path__ = extend_path(__path__, __name__)

if TYPE_CHECKING:
    from lifetab.api.completeness import CompletenessEstimates as CompletenessEstimates
    from lifetab.api.completeness import completeness as completeness
    from lifetab.api.connection import connect as connect
    from lifetab.api.decrements import bernoulli as bernoulli
    from lifetab.api.decrements import decompose as decompose
    from lifetab.api.decrements import lambert as lambert
    from lifetab.api.graduation import graduate as graduate
    from lifetab.api.health_expectancy import health_expectancy as health_expectancy
    from lifetab.api.heaping import heaping as heaping
    from lifetab.api.historical_table import historical_table as historical_table
    from lifetab.api.indicators import smr as smr
    from lifetab.api.indicators import standard_population as standard_population
    from lifetab.api.indicators import standardised_rate as standardised_rate
    from lifetab.api.labelled import LifetabWarning as LifetabWarning
    from lifetab.api.law_fit import LawFit as LawFit
    from lifetab.api.law_fit import fit_law as fit_law
    from lifetab.api.lee_carter import LeeCarter as LeeCarter
    from lifetab.api.lee_carter import lee_carter as lee_carter
    from lifetab.api.life_table import life_table as life_table
    from lifetab.api.model_table import ModelTable as ModelTable
    from lifetab.api.model_table import logit_table as logit_table
    from lifetab.api.model_table import model_table as model_table
    from lifetab.api.open_group import open_group_expectation as open_group_expectation
    from lifetab.api.open_group import spread_open_group as spread_open_group
    from lifetab.api.populations import IntercensalEstimates as IntercensalEstimates
    from lifetab.api.populations import extinct_cohorts as extinct_cohorts
    from lifetab.api.populations import intercensal as intercensal
    from lifetab.api.populations import move_census as move_census
    from lifetab.api.run import run as run
    from lifetab.api.run_result import RunResult as RunResult
    from lifetab.api.select_table import SelectTable as SelectTable
    from lifetab.api.select_table import select_table as select_table
    from lifetab.api.table import LifeTable as LifeTable
    from lifetab.api.topals import TopalsFit as TopalsFit
    from lifetab.api.topals import topals as topals
    from lifetab.transforms.errors import LifetabError as LifetabError

# Imported on first use, so that `lifetab sql` does not wait for NumPy and pandas.
_MODULE_OF = {
    "CompletenessEstimates": "api.completeness",
    "IntercensalEstimates": "api.populations",
    "LawFit": "api.law_fit",
    "LeeCarter": "api.lee_carter",
    "LifeTable": "api.table",
    "LifetabError": "transforms.errors",
    "LifetabWarning": "api.labelled",
    "ModelTable": "api.model_table",
    "SelectTable": "api.select_table",
    "TopalsFit": "api.topals",
    "RunResult": "api.run_result",
    "bernoulli": "api.decrements",
    "completeness": "api.completeness",
    "connect": "api.connection",
    "decompose": "api.decrements",
    "extinct_cohorts": "api.populations",
    "fit_law": "api.law_fit",
    "graduate": "api.graduation",
    "health_expectancy": "api.health_expectancy",
    "heaping": "api.heaping",
    "historical_table": "api.historical_table",
    "intercensal": "api.populations",
    "lambert": "api.decrements",
    "lee_carter": "api.lee_carter",
    "life_table": "api.life_table",
    "logit_table": "api.model_table",
    "model_table": "api.model_table",
    "move_census": "api.populations",
    "open_group_expectation": "api.open_group",
    "select_table": "api.select_table",
    "smr": "api.indicators",
    "spread_open_group": "api.open_group",
    "standard_population": "api.indicators",
    "standardised_rate": "api.indicators",
    "topals": "api.topals",
    "run": "api.run",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("lifetab.plots")
    if name not in _MODULE_OF:
        return former_names(__name__)(name)
    return getattr(import_module(f"lifetab.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
