import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lifetab
from workspaces import ABRIDGED

AGES = np.arange(101)
RATES = 0.001 + 0.00004 * np.exp(0.095 * AGES)


def test_a_constant_rate_gives_its_reciprocal_at_every_age():
    assert lifetab.life_table(mx=np.full(101, 0.5)).ex == pytest.approx(2)


@given(st.floats(0.7, 2), st.sampled_from(["female", "male", "total"]), st.sampled_from([AGES, ABRIDGED]))
def test_any_column_gives_the_same_table(level, sex, ages):
    table = lifetab.life_table(mx=level * RATES[list(ages)], sex=sex, ages=ages)
    for column in ("qx", "lx", "dx"):
        again = lifetab.life_table(
            **{column: getattr(table, column)}, sex=sex, ages=ages, open_ex=table.ex[-1]
        )
        assert again.ex == pytest.approx(table.ex, rel=1e-8)


def test_survivors_that_end_in_zero_need_no_open_group():
    table = lifetab.life_table(lx=86.0 - np.arange(10, 87), first_age=10)
    assert table.ex[0] == pytest.approx(38)


def test_assuming_an_end_for_a_large_open_group_warns():
    with pytest.warns(UserWarning, match="open_ex"):
        lifetab.life_table(lx=[100, 90, 50], ages=[60, 70, 80])


def test_a_partial_table_has_no_expectation():
    assert np.isnan(lifetab.life_table(mx=RATES[:50], open_ended=False).ex).all()
    assert np.isnan(lifetab.life_table(qx=[0.1, 0.2]).ex).all()


def test_a_stack_is_its_tables_one_by_one():
    stack = lifetab.life_table(mx=[RATES, 2 * RATES], sex=["female", "male"])
    assert stack.ex[1] == pytest.approx(lifetab.life_table(mx=2 * RATES, sex="male").ex)
    assert stack.to_frame().query("series == 1")["ex"].to_numpy() == pytest.approx(stack.ex[1])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({}, "exactly one"),
        ({"mx": [0.1, -1, 0.3]}, "-1 at age 1"),
        ({"mx": [0.1, np.nan, 0.3]}, "nan at age 1"),
        ({"mx": [0.1, 0]}, "open group"),
        ({"qx": [0.1, 1.2]}, "exceed 1"),
        ({"lx": [10, 11, 0]}, "cannot rise"),
        ({"mx": [0.1, 0.2], "sex": "x"}, "sex must be"),
        ({"mx": [0.1, 0.2], "ages": [0]}, "Give 2 ages"),
        ({"mx": [0.1, 0.2], "ax": 3}, "within the band"),
        ({"mx": [0.1, 0.2], "ax": "other"}, "one of standard"),
        ({"qx": [0.1, 1], "a0": "coale_demeny"}, "needs mx"),
        ({"mx": ["a"]}, "only numbers"),
    ],
)
def test_bad_tables_are_refused(arguments, said):
    with pytest.raises(lifetab.LifetabError, match=said):
        lifetab.life_table(**arguments)


def test_graduate_keeps_a_cubic_and_leaves_out_infancy_and_the_open_group():
    cubic = 1e6 - AGES**3.0
    graduated = lifetab.graduate(cubic, method="karup", open_ended=True)
    assert np.flatnonzero(~np.isnan(graduated)).tolist() == list(range(10, 91))
    assert graduated[10:91] == pytest.approx(cubic[10:91])
    assert lifetab.graduate(cubic, ends="observed") == pytest.approx(cubic)


def test_frames_come_back_as_they_were_given():
    long = pd.DataFrame({"age": AGES[20:], "men": 500.0 - AGES[20:]})
    wide = long.set_index("age").T
    assert lifetab.graduate(long, "wittstein").set_index("age").loc[50, "men"] == pytest.approx(450)
    assert lifetab.graduate(wide, "wittstein").loc["men", 50] == pytest.approx(450)
    assert lifetab.graduate(long.set_index("age")["men"], "wittstein").first_valid_index() == 24


def test_graduate_refuses_what_it_cannot_do():
    with pytest.raises(lifetab.LifetabError, match="19 consecutive"):
        lifetab.graduate(np.ones(12))
    with pytest.raises(lifetab.LifetabError, match="Choose from"):
        lifetab.graduate(np.ones(50), "karrup")


def test_the_package_and_its_command_line_import_nothing_heavy():
    code = "import sys, lifetab.cli; print({'prefect', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_abridging_keeps_the_expectations():
    table = lifetab.life_table(mx=RATES)
    assert table.abridged(ABRIDGED).ex == pytest.approx(table.ex[list(ABRIDGED)])


@pytest.mark.parametrize(
    "rates",
    [
        pd.Series(RATES[:4], pd.Index([0, 1, 5, 10], name="Age")),
        pd.Series(RATES[:4], [0, 1, 5, 10]),
        pd.Series(RATES[:4], ["<1", "1-4", "5-9", "10 and over"]),
        pd.DataFrame({"Edad": ["0-1", "1-5", "5-10", "10+"], "mx": RATES[:4]}),
    ],
)
def test_the_ages_of_a_frame_are_not_passed_over(rates):
    assert list(lifetab.life_table(rates, open_ended=False).age) == [0, 1, 5, 10]


def test_row_numbers_are_no_ages_and_labels_give_their_own_ends():
    with pytest.warns(UserWarning, match="single ages from 0"):
        assert list(lifetab.life_table(pd.Series(RATES[:3], [7, 9, 11]), open_ended=False).age) == [0, 1, 2]
    table = lifetab.life_table(RATES[:3], ages=["0", "1-4", "5-14"], open_ended=False)
    assert list(table.age_width) == [1, 4, 10]
    with pytest.raises(lifetab.LifetabError, match="0-4 are followed by 10"):
        lifetab.life_table(RATES[:3], ages=["0-4", "10-14", "15+"])


def test_a_frame_keeps_its_own_name_for_the_ages():
    frame = pd.DataFrame({"Age": range(5, 55, 5), "people": 100.0})
    assert list(lifetab.graduate(frame, "monotone")) == ["Age", "people"]
    assert list(lifetab.graduate(frame.assign(Age=range(10)), "finlaison")) == ["Age", "people"]


def test_the_first_releases_reader_of_one_argument_still_works():
    from lifetab.series_input import series_input

    given = series_input("counts", pd.Series([5.0, 7.0], ["0-4", "5+"]))
    grid = given.grid(None, None, None)
    given.check_counts(grid)
    given.require_same_ages(given)
    assert (grid.edges, grid.is_open) == ((0, 5), True)
    assert given.shaped_like_given(2 * given.values, grid).to_dict() == {"0-4": 10, "5+": 14}
