"""Rows matched by position are those that a join would give."""

import numpy as np
import pandas as pd
import pytest

from lifetab.flows.steps.batch.matching import by_stacks, couples


@pytest.mark.parametrize("seed", range(5))
def test_couples_and_their_stacks_are_those_of_a_merge(seed):
    rng, key = np.random.default_rng(seed), ["unit", "year"]
    every = pd.MultiIndex.from_product([range(6), [2000, None], ["female", "male", "total"]])
    rows = every.to_frame(name=[*key, "sex"]).sample(6 * seed + 1, random_state=rng, ignore_index=True)
    rows = rows.assign(stack=rng.integers(2, size=len(rows)), place=rows.index)
    female, male, total = (rows[rows["sex"] == sex] for sex in ("female", "male", "total"))
    joined = female.merge(male, on=key).merge(total, on=key, how="left")
    expected = joined[["stack_x", "stack_y", "stack", "place_x", "place_y", "place"]].fillna(-1)
    places = couples(rows, key)
    found = [[*stacks, *line] for stacks, alike in by_stacks(rows, places) for line in places[alike]]
    assert sorted(found) == sorted(expected.to_numpy().tolist())
