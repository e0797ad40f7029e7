"""`lifetab.historical_table`."""

from lifetab.api.labelled import checked
from lifetab.api.table import LifeTable
from lifetab.flows.steps.history.reproductions.early_tables import early_tables
from lifetab.transforms.errors import LifetabError


@checked
def historical_table(name: str) -> LifeTable:
    """An early life table, such as `halley`, on a radix of 100,000."""
    tables = early_tables()
    if name not in tables:
        raise LifetabError(f"There is no historical table {name!r}. Choose from: {', '.join(tables)}.")
    return LifeTable.of(tables[name].tables)
