"""The bundled tables that hold counts. A workspace that has them loaded gets the rest of the history too."""

from lifetab.flows.job import Offer
from lifetab.raw.bundled import citation, table_path
from lifetab.raw.reading import ReadOptions

_OPTIONS = {
    "spain_1920_census_males": ReadOptions(
        "spain_1920", "Spain", sex="male", date="1920-12-31", measure="population"
    ),
    "saura_example": ReadOptions("saura_example"),
}


def bundled_offers() -> tuple[Offer, ...]:
    return tuple(Offer(table_path(name), options, citation(name)) for name, options in _OPTIONS.items())
