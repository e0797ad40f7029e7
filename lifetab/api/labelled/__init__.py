"""The one way in for the arrays and frames that users pass, and the way back out.

    layout, stacks = read_by_age({"deaths": deaths, "exposure": exposure}, ages, first_age, open_ended)
    rates = stacks["deaths"] / stacks["exposure"]   # series by the ages of layout.grid
    share = layout.read("share", share)             # a further argument, on the same ages and series
    warn_of(findings, layout.series)
    return layout.by_age(rates)                     # or by_series, or frame

A `LifeTable` has a `layout` too. `@checked` refuses an argument that is not of its annotated type.
"""

from lifetab.api.labelled.bands import open_grid
from lifetab.api.labelled.checking import checked, numbers
from lifetab.api.labelled.layout import Layout, read_by_age
from lifetab.api.labelled.warning import LifetabWarning, warn, warn_of

__all__ = ["Layout", "LifetabWarning", "checked", "numbers", "open_grid", "read_by_age", "warn", "warn_of"]
