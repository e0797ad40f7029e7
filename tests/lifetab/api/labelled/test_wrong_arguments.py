"""Whatever is passed for an argument, the call works or raises a LifetabError."""

import inspect
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import lifetab

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AGES = np.arange(60, 100)
RATES = 5e-5 * np.exp(0.1 * AGES)
PEOPLE = np.full(40, 1000.0)
COUNTS = {"deaths": RATES * PEOPLE, "exposure": PEOPLE}
TABLE = lifetab.life_table(**COUNTS, ages=AGES)
FIT = lifetab.fit_law("gompertz", AGES, **COUNTS)
WRONG = [
    None,
    "text",
    -1,
    2.5,
    np.nan,
    np.inf,
    [],
    [0.03, 0.04],
    [[1, 2], [3]],
    ["a"] * 40,
    {"a": None},
    np.ones((2, 2, 2)),
    object(),
    pd.DataFrame(),
    pd.DataFrame({"age": [None, 1], "n": [1, 2]}),
    pd.Series([1.0, 2.0], pd.to_datetime(["2020", "2021"])),
]
CALLS = [
    (lifetab.life_table, {"mx": RATES}),
    (lifetab.life_table, {"lx": TABLE.lx, "open_ex": 2}),
    (lifetab.graduate, {"counts": PEOPLE}),
    (lifetab.heaping, {"counts": PEOPLE}),
    (lifetab.fit_law, {"law": "gompertz", "ages": AGES, **COUNTS}),
    (lifetab.historical_table, {"name": "halley"}),
    (lifetab.bernoulli, {"table": TABLE, "n": 2, "m": 1000}),
    (lifetab.lambert, {"living": [1000, 700, 600], "deaths": [30, 20]}),
    (
        lifetab.decompose,
        {"first": TABLE, "second": TABLE, "first_deaths": {1: RATES}, "second_deaths": {1: RATES}},
    ),
    (lifetab.connect, {}),
    (FIT.hazard, {}),
    (FIT.survivors, {}),
    (FIT.intervals, {}),
    (TABLE.qx_interval, {}),
    (TABLE.rebased, {"age": 70, "radix": 1}),
    (TABLE.abridged, {}),
    (TABLE.blend, {"other": TABLE, "share": 0.5}),
    (TABLE.without_cause, {}),
    (TABLE.annuity, {"interest": 0.03}),
    (TABLE.assurance, {"interest": 0.03}),
    (TABLE.commutation, {}),
    (TABLE.joint, {"other": TABLE}),
    (TABLE.last_survivor_annuity, {"other": TABLE, "interest": 0.03}),
]


@pytest.mark.parametrize(("function", "sound"), CALLS, ids=[function.__name__ for function, _ in CALLS])
def test_no_wrong_argument_ends_in_another_exception(function, sound):
    escaped = []
    for name in inspect.signature(function).parameters:
        for value in WRONG:
            try:
                with suppress(lifetab.LifetabError):
                    function(**sound | {name: value})
            except Exception as error:
                escaped.append(f"{name}={value!r:.30}: {error!r:.100}")
    assert escaped == []


def test_the_error_names_the_argument_and_a_whole_float_is_a_whole_number():
    with pytest.raises(lifetab.LifetabError, match=r"older_by must be a whole number, not 2\.5"):
        TABLE.joint(TABLE, older_by=2.5)
    assert list(TABLE.joint(TABLE, np.float64(2)).ex) == list(TABLE.joint(TABLE, 2).ex)
