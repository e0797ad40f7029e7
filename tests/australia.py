"""The Human Mortality Database's Australian files as arrays: 96 years of females, then of males."""

from functools import cache

import numpy as np
import pandas as pd

from helpers import shared

YEARS = np.arange(1921, 2017)
MALE_SHARE = np.repeat([0.0, 1.0], len(YEARS))


@cache
def read(name):
    return pd.read_csv(shared(f"real/hmd-australia/{name}.txt"), sep=r"\s+", skiprows=2, na_values=".")


def stack(frame, years=YEARS):
    rows = frame[frame.Year.isin(years)]
    return np.concatenate([rows[sex].to_numpy().reshape(-1, 111) for sex in ("Female", "Male")])


def lower_triangles(years=YEARS):
    """The open group is printed whole, and is halved here."""
    frame = read("Deaths_lexis").drop_duplicates(["Year", "Age"])
    return stack(frame, years) * np.r_[np.ones(110), 0.5]


def published(column):
    return np.concatenate([read(f"{sex}ltper_1x1")[column].to_numpy().reshape(-1, 111) for sex in "fm"])
