"""Shuffling, renaming, slicing or transposing labelled input never changes a result in silence.

What is expected comes from plain arrays of the same figures, in order, with their ages stated.
"""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lifetab

# Shrinking a failure takes minutes, and says little more.
quickly = settings(max_examples=30, derandomize=True, deadline=None, phases=[Phase.generate])
AREAS = ["north", "south", "west"]
GRIDS = [list(range(91)), [0, 1, *range(5, 95, 5)]]
DOUBTS = {"ages_assumed", "ages_left_out", "ages_overruled", "paired_by_position"}
LABELS = {
    "numbers": lambda low, high: low,
    "text": lambda low, high: f"{low}-{high - 1}" if high > low + 1 else str(low),
    "intervals": lambda low, high: pd.Interval(low, high, closed="left"),
}
SHAPES = {
    "down": lambda wide, shuffled: shuffled(wide),
    "across": lambda wide, shuffled: shuffled(wide).T,
    "across, with keys": lambda wide, shuffled: shuffled(wide).T.reset_index(),
    "in a column": lambda wide, shuffled: shuffled(shuffled(wide).reset_index(names=wide.index.name or "k")),
    "stacked": lambda wide, shuffled: shuffled(wide.stack()),
    "stacked by area": lambda wide, shuffled: shuffled(wide.T.stack()),
    "long": lambda wide, shuffled: shuffled(
        wide.stack().rename("value").rename_axis([wide.index.name or "k", "area"]).reset_index()
    ),
}
forms = st.tuples(
    st.sampled_from(list(SHAPES)),
    st.sampled_from(list(LABELS)),
    st.sampled_from(["age", "Edad", "age_at_death", "band", None]),
    st.integers(0, 999),
)
slices = st.builds(lambda ages, start: ages[start:], st.sampled_from(GRIDS), st.integers(0, 6))


def counts(ages):
    exposure = np.outer([4e4, 5e4, 6e4], 1.2 - np.array(ages) / 100) * np.where(np.array(ages) % 5, 1, 1.3)
    return np.outer([1, 1.5, 2], 0.002 + 5e-5 * np.exp(0.1 * np.array(ages))) * exposure, exposure


def disguised(values, ages, shape, labels, name, seed):
    ends = [*ages[1:], 2 * ages[-1] - ages[-2]]
    index = pd.Index(list(map(LABELS[labels], ages, ends)), name=name)
    wide = pd.DataFrame(values.T, index, pd.Index(AREAS, name="area"))

    def shuffled(data):
        for axis in range(data.ndim):
            data = data.sample(frac=1, random_state=seed, axis=axis)
        return data

    return SHAPES[shape](wide, shuffled)


def by_area(frame):
    frame = frame.reset_index()
    return frame.sort_values("area", kind="stable").drop(columns=["area", "series"]).select_dtypes(float)


def table(deaths, exposure, **ages):
    result = lifetab.life_table(deaths=deaths, exposure=exposure, open_ended=True, **ages)
    frame = result.without_cause(0.1).to_frame()
    return by_area(frame if "area" in frame else frame.assign(area=frame["series"]))


def fit(deaths, exposure, **ages):
    return (
        lifetab.fit_law("gompertz", deaths=deaths, exposure=exposure, **ages)
        .to_frame()
        .sort_index()[["B", "c"]]
    )


def indices(deaths, exposure, **ages):
    frame = lifetab.heaping(exposure, **ages).reset_index()
    return by_area(frame if "area" in frame else frame.assign(area=frame["series"]))


def outcome(function, *arguments, **ages):
    """The result, or None for a refusal; and whether a doubt about the labels was raised."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(*arguments, **ages)
        except lifetab.LifetabError:
            result = None
    return result, any(getattr(warning.message, "code", "") in DOUBTS for warning in caught)


@pytest.mark.parametrize("function", [table, fit, indices])
@quickly
@given(slices, forms, forms)
def test_every_form_of_the_same_figures_gives_the_same_result(function, ages, one, other):
    ages = GRIDS[0][ages[0] :] if function is indices else ages
    deaths, exposure = counts(ages)
    expected, _ = outcome(function, deaths, exposure, ages=ages)
    result, _ = outcome(function, disguised(deaths, ages, *one), disguised(exposure, ages, *other))
    assert_allclose(result, expected, rtol=1e-6)


@quickly
@given(slices, forms, forms, st.sampled_from(["ages", "areas"]))
def test_labels_that_differ_are_refused(ages, one, other, fault):
    deaths = disguised(counts(ages[1:])[0], ages[1:], *one)
    exposure = disguised(counts(ages[1:])[1], ages[:-1] if fault == "ages" else ages[1:], *other)
    if fault == "areas":
        renamed = {"west": "east"}
        exposure = exposure.rename(index=renamed).replace(renamed)
        exposure = exposure.rename(columns=renamed) if exposure.ndim == 2 else exposure
    assert outcome(table, deaths, exposure)[0] is None


@quickly
@given(forms, st.integers(0, 30))
def test_a_graduation_is_the_same_cell_for_cell(form, first_age):
    ages = GRIDS[0][first_age:]
    _, people = counts(ages)
    expected = disguised(lifetab.graduate(people, first_age=first_age, ends="observed"), ages, *form)
    result, _ = outcome(lifetab.graduate, disguised(people, ages, *form), ends="observed")
    pd.testing.assert_frame_equal(pd.DataFrame(result), pd.DataFrame(expected), check_column_type=False)


@settings(quickly, max_examples=100)
@given(
    st.sampled_from(GRIDS), st.integers(0, 8), st.sampled_from([1, 2, -1, 0]), st.sampled_from([0, 1, 200])
)
def test_bare_numbers_are_read_as_ages_or_else_doubted(ages, start, step, offset):
    """With an offset they are the numbers of rows."""
    rates = pd.Series(np.divide(*counts(ages))[0], np.add(ages, offset))[start:]
    rates = rates[::step] if step else rates.sample(frac=1, random_state=start)
    result, was_doubted = outcome(lifetab.life_table, rates)
    if not (was_doubted or result is None):
        assert list(result.age + offset) == sorted(rates.index)
        assert_allclose(result.mx, rates.sort_index())
