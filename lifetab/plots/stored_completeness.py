"""The fits behind a population's rows of the table completeness."""

import numpy as np
import pandas as pd

from lifetab.flows.steps.replay import Replay
from lifetab.plots.canvas import NothingToPlot
from lifetab.transforms.estimation.completeness import Completeness
from lifetab.transforms.estimation.coverage_verdict import (
    COMBINED,
    on_best_ages,
    with_one_census,
    with_two_censuses,
)


def stored_fits(replay: Replay, rows: pd.DataFrame) -> list[Completeness]:
    """Those that the assessment rests on come first. No fit is given unless all agree with `rows`."""
    if (rows := rows[rows["method"] != COMBINED]).empty:
        raise NothingToPlot("The completeness of deaths was not estimated for this population.")
    first, second = rows[["period_from", "period_to"]].iloc[0]
    try:
        balance = replay.between_censuses(first, second) if second > first else replay.at_census()
    except FileNotFoundError:
        raise NothingToPlot("The plots of completeness need the workspace’s `parquet` folder.") from None
    fits = (with_two_censuses if second > first else with_one_census)(balance) if balance else []
    again = {(fit.method, fit.first_group[0], fit.last_group[0] + 4): fit.completeness[0] for fit in fits}
    stored = zip(rows["method"], rows["age_from"], rows["age_to"], strict=True)
    if not balance or not np.allclose([again.get(row, np.nan) for row in stored], rows["completeness"]):
        raise NothingToPlot(
            "The stored counts no longer give these estimates, so they are not drawn. "
            "`lifetab backfill` works them out again."
        )
    return [*on_best_ages(balance, two_censuses=second > first), *fits]
