"""Estimated populations as stacks, so that they pair with deaths as counted ones do."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lifetab.flows.steps.batch.results import KEY
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.rates.experience import Events


def estimated_stacks(stacks: list[Stack], estimates: pd.DataFrame) -> Iterator[Stack]:
    """For the deaths in `stacks`, from rows of population_estimates. Their index has `method` too."""
    deaths = [stack.index.iloc[stack.own_rows] for stack in stacks if stack.measure == "deaths"]
    if estimates.empty or not deaths:
        return
    rows = pd.concat(deaths)[[*KEY, "unit"]].merge(estimates).sort_values(["unit", "sex", "age"])
    bands = rows["age"].astype(str) + "-" + rows["age_width"].fillna(0).astype(str) + " "
    for _, alike in rows.groupby([bands.groupby([rows["unit"], rows["sex"]]).transform("sum"), "method"]):
        index = alike.drop_duplicates(["unit", "sex"])[[*KEY, "unit", "method", "relative_error"]]
        one = alike.iloc[: len(alike) // len(index)]
        ages, last_width = one["age"].tolist(), one["age_width"].iloc[-1]
        is_open = pd.isna(last_width)
        grid = AgeGrid(tuple(ages) if is_open else (*ages, ages[-1] + int(last_width)), is_open)
        january = (index["year"].to_numpy(dtype=int) - 1970).astype("datetime64[Y]").astype("datetime64[ms]")
        for measure in ("exposure", "population"):
            values = alike[measure].to_numpy(dtype=float).reshape(len(index), -1)
            if not np.isnan(values).any():
                date = january if measure == "population" else np.datetime64("NaT", "ms")
                dated = index.assign(measure=measure, series_year=index["year"], date=date)
                yield Stack(measure, dated.reset_index(drop=True), Events(Counts(grid, values)))
