"""lifetab: from census counts and deaths to life tables."""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

# In a checkout this folder shadows the installed package, which is where the subpackages are found.
__path__ = extend_path(__path__, __name__)

if TYPE_CHECKING:
    from lifetab.connection import connect as connect
    from lifetab.decrements import bernoulli as bernoulli
    from lifetab.decrements import decompose as decompose
    from lifetab.decrements import lambert as lambert
    from lifetab.diagnosing import heaping as heaping
    from lifetab.early import historical_table as historical_table
    from lifetab.fitting import LawFit as LawFit
    from lifetab.fitting import fit_law as fit_law
    from lifetab.graduating import graduate as graduate
    from lifetab.tables import LifeTable as LifeTable
    from lifetab.tabulating import life_table as life_table
    from lifetab.transforms.errors import LifetabError as LifetabError

# Imported on first use, so that `lifetab sql` does not wait for NumPy and pandas.
_MODULE_OF = {
    "LawFit": "fitting",
    "LifeTable": "tables",
    "LifetabError": "transforms.errors",
    "bernoulli": "decrements",
    "connect": "connection",
    "decompose": "decrements",
    "fit_law": "fitting",
    "graduate": "graduating",
    "heaping": "diagnosing",
    "historical_table": "early",
    "lambert": "decrements",
    "life_table": "tabulating",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("lifetab.plots")
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'lifetab' has no attribute {name!r}")
    return getattr(import_module(f"lifetab.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
