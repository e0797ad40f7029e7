"""`lifetab.heaping`."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import checked, read_by_age
from lifetab.transforms.ages import Counts
from lifetab.transforms.diagnostics.heaping import INDICES, TooFewAges, quality_bands


@checked
def heaping(
    counts: Any,
    first_age: int | None = None,
    *,
    ages: ArrayLike | None = None,
    open_ended: bool | None = None,
) -> pd.DataFrame:
    """Every index of digit preference that the ages allow, with its age range and the UN's quality band.

    The frame is indexed by `index_name`, and for a stack by the number of the `series` first;
    the series' own labels are its last columns.
    """
    layout, stacks = read_by_age({"counts": counts}, ages, first_age, open_ended)
    grid = layout.grid
    frames = []
    for name, compute in INDICES.items():
        with suppress(TooFewAges):
            index = compute(Counts(grid, stacks["counts"]))
            columns = {
                "index_name": name,
                "value": index.value,
                "age_from": index.age_from,
                "age_to": index.age_to,
            }
            series = np.arange(len(layout))
            frames.append(
                pd.DataFrame({"series": series, **columns, "quality": quality_bands(name, index.value)})
            )
    if not frames:
        raise TooFewAges(f"No index of ages {grid}: the indices need a run of single ages.")
    frame = pd.concat(frames).sort_values("series", kind="stable")
    frame = layout.with_labels(frame, frame["series"].to_numpy()).set_index(["series", "index_name"])
    return frame.droplevel("series") if len(layout) == 1 else frame
