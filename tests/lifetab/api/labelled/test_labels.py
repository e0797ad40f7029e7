"""Labels that have one meaning give the right value, and no warning."""

import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import lifetab

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

AGES = np.arange(101)
RATES = 0.001 + 0.00004 * np.exp(0.095 * AGES)
OLD, STARTS = [0.01, 0.03, 0.12], [60, 70, 80]
BANDS = ["60-69", "70-79", "80+"]
CUT = pd.cut(STARTS, [*STARTS, np.inf], right=False)


def by_age(values, ages=STARTS):
    return pd.Series(values, pd.Index(ages, name="age"))


def old_table(level=1):
    return lifetab.life_table(np.multiply(level, OLD), ages=STARTS)


@pytest.mark.parametrize(
    "rates",
    [
        pd.Series(OLD, pd.Index(BANDS, name="band")),
        pd.Series(OLD, pd.Index(STARTS, name="band")),
        pd.Series(OLD, STARTS),
        pd.Series(OLD, CUT),
        pd.Series(OLD, CUT.astype(str)),
        pd.Series(OLD, CUT.categories),
        pd.Series(OLD, pd.cut(STARTS, [59, 69, 79, 200])),
        pd.Series(OLD, pd.CategoricalIndex(BANDS, categories=BANDS[::-1])),
        pd.Series(OLD, ["de 60 a 69 años", "de 70 a 79 años", "más de 79"]),
        pd.Series(OLD, ["60-70", "70-80", "over 80"]),
        pd.Series(OLD, pd.MultiIndex.from_product([["f"], STARTS], names=["sex", "age"])),
        pd.Series(OLD, pd.MultiIndex.from_product([BANDS, [2020]])),
        pd.DataFrame({"rate": OLD, "group": BANDS}),
        pd.DataFrame({"rate": OLD, "age_at_death": STARTS}),
        pd.DataFrame({"country": "X", "year": 2020, "age": STARTS, "mx": OLD})[::-1],
        pd.DataFrame({"age": STARTS, "age_width": [10, 10, None], "mx": OLD}),
        pa.table({"age": BANDS, "mx": OLD}),
        dict(zip(BANDS, OLD, strict=True)),
    ],
)
def test_ages_are_found_wherever_they_stand(rates):
    table = lifetab.life_table(rates)
    assert list(table.age) == STARTS
    assert table.ex[0] == pytest.approx(23.08, abs=0.005)


@pytest.mark.parametrize(
    ("frame", "stated"),
    [
        (pd.DataFrame({"f": RATES, "m": RATES}), {}),
        (pd.DataFrame({2000: RATES, 2001: RATES}), {}),
        (pd.DataFrame({"age": AGES, "country": RATES, "state": RATES}), {}),
        (pd.DataFrame([RATES] * 120), {}),
        (pd.DataFrame([RATES] * 2, columns=AGES.astype(str)), {}),
        (pd.DataFrame([RATES] * 2).add_prefix("X"), {"first_age": 0}),
        (pd.DataFrame([RATES] * 2).T, {"ages": AGES}),
    ],
)
def test_a_frame_shows_which_way_its_ages_run(frame, stated):
    assert_allclose(lifetab.life_table(frame, **stated).mx[:2], [RATES, RATES])


def test_where_both_axes_could_be_ages_the_choice_is_said():
    with pytest.warns(UserWarning, match="across its columns"):
        assert_allclose(lifetab.life_table(pd.DataFrame([RATES] * 3, [0, 5, 10])).mx[0], RATES)


def test_deaths_and_exposure_align_by_series_and_by_age():
    deaths = pd.DataFrame({"f": [100, 1000], "m": [200, 1500]}).rename_axis("age")
    exposure = pd.DataFrame({"m": [10_000, 5000], "f": [20_000, 10_000]}).rename_axis("age")
    long = exposure.rename_axis(columns="sex").stack().rename("people")
    for other in (exposure, exposure[::-1], exposure.T, long, long.swaplevel(), long.reset_index()):
        for own in (deaths, deaths.T):
            assert_allclose(lifetab.life_table(deaths=own, exposure=other).mx, [[0.005, 0.1], [0.02, 0.3]])


@pytest.mark.parametrize("stated", [{}, {"first_age": 90}, {"ages": [90, 91, 92]}])
def test_series_align_by_the_numbers_of_their_rows(stated):
    deaths, exposure = pd.Series([100, 200, 900]), pd.Series([10_000, 20_000, 3000])
    for pair in ((deaths, exposure[::-1]), (deaths[::-1], exposure)):
        assert_allclose(lifetab.life_table(deaths=pair[0], exposure=pair[1], **stated).mx, [0.01, 0.01, 0.3])


def test_the_columns_of_a_shuffled_frame_stay_together():
    rows = pd.DataFrame({"age": STARTS, "mx": OLD, "ax": [6, 5, 1], "share": [1, 0, 0]}).iloc[[2, 0, 1]]
    for frame in (rows, rows.reset_index(drop=True)):
        table = lifetab.life_table(frame["mx"], ages=frame["age"], ax=frame["ax"])
        assert (list(table.mx), list(table.ax[:2])) == (OLD, [6, 5])
        assert table.without_cause(frame["share"]).qx[0] == 0


def test_rows_from_two_parts_of_a_frame_pair_under_the_ages_given():
    values = pd.Series([100, 300, 1200, 10_000, 10_000, 10_000])
    assert_allclose(lifetab.life_table(deaths=values[:3], exposure=values[3:], ages=STARTS).mx, OLD)


def test_bare_numbers_that_step_as_bands_are_ages():
    with pytest.warns(UserWarning, match="infancy_not_split"):
        table = lifetab.life_table(pd.Series(RATES[2:90:5], range(0, 90, 5)))
    assert table.ex[0] == pytest.approx(73.7, abs=0.05)


def test_a_slice_keeps_its_ages():
    counts = pd.Series(np.where(AGES % 5, 1000, 1500))
    whipple = pytest.approx(500 * 12_000 / 44_000)
    assert lifetab.heaping(counts.rename_axis("years_old").loc[18:]).value["whipple"] == whipple
    with pytest.warns(UserWarning, match="18 to 100 of counts are taken for ages"):
        assert lifetab.heaping(counts.loc[18:]).value["whipple"] == whipple


def test_plain_numbers_may_be_older_than_a_file_allows():
    rates = np.full(151, 0.5)
    for given in (pd.Series(rates), by_age(rates, range(151)), pd.DataFrame([rates])):
        assert lifetab.life_table(given).age[-1] == 150
    assert lifetab.life_table([0.5, 0.5], ages=[140, 141]).ex[-1] == 2


def test_causes_align_by_age():
    table, share = old_table(), by_age([0.1, 0.3, 0.5], STARTS[::-1])
    assert table.without_cause(share).qx[0] == pytest.approx(1 - (1 - table.qx[0]) ** 0.5)
    wide = pd.DataFrame({"age": STARTS[::-1], "heart": [90, 50, 10], "other": [10, 50, 90]})
    indexed = wide.set_index("age")
    forms = (wide, indexed.T, wide.melt("age", var_name="cause"), dict(indexed.items()), wide.to_dict("list"))
    for causes in forms:
        parts = lifetab.decompose(table, old_table([0.5, 1, 1]), causes, causes)
        assert parts["heart"][0] == pytest.approx(parts["years"][0] / 10)


def test_causes_may_be_numbered():
    causes = {1: [1, 1, 1], 2: [3, 3, 3]}
    parts = lifetab.decompose(old_table(), old_table(2), causes, causes)
    assert_allclose(parts[2], 0.75 * parts["years"])


def test_two_stacks_of_tables_pair_by_label():
    rates = pd.DataFrame({"north": OLD, "south": np.multiply(2, OLD)}, pd.Index(STARTS, name="age"))
    one, other = lifetab.life_table(rates), lifetab.life_table(rates[["south", "north"]])
    assert_allclose(lifetab.decompose(one, other)["years"], 0, atol=1e-12)
    assert_allclose(one.blend(other, 0.5).ex, one.ex)
    rows = pd.MultiIndex.from_product([["south", "north"], STARTS], names=["area", "age"])
    causes = pd.DataFrame({"heart": [1, 1, 1, 3, 3, 3], "other": [3, 3, 3, 1, 1, 1]}, rows)
    parts = lifetab.decompose(one, lifetab.life_table(2 * rates[["south", "north"]]), causes, causes)
    assert_allclose(parts["heart"] / parts["years"], parts["label"].map({"north": 0.75, "south": 0.25}))


def test_sex_and_the_open_group_may_be_given_by_label():
    rates = pd.DataFrame({"women": RATES, "men": RATES}).rename_axis("age")
    table = lifetab.life_table(rates, sex={"men": "male", "women": "female"})
    assert_allclose(table.ax[:, 0], [0.14903 - 2.05527 * RATES[0], 0.14929 - 1.99545 * RATES[0]])
    lx = pd.DataFrame({"a": [10, 8, 4], "b": [10, 7, 3]}, BANDS)
    assert_allclose(lifetab.life_table(lx=lx, open_ex=pd.Series({"b": 6, "a": 7})).ex[:, -1], [7, 6])


def test_a_list_of_series_aligns_too():
    assert_allclose(lifetab.life_table([by_age(OLD)[::-1], by_age(OLD)]).mx, [OLD, OLD])


def test_results_carry_the_labels_of_their_series():
    rows = pd.MultiIndex.from_product([["north", "south"], [2020], AGES], names=["area", "year", "age"])
    rates = pd.Series(np.r_[RATES, 2 * RATES], rows)
    frame = lifetab.life_table(rates).abridged([0, 1, 5, 60]).to_frame()
    assert frame[["series", "area", "year"]].drop_duplicates().to_numpy().tolist() == [
        [0, "north", 2020],
        [1, "south", 2020],
    ]
    assert list(lifetab.heaping(1 / rates).xs("whipple", level="index_name")["area"]) == ["north", "south"]
    fits = lifetab.fit_law("makeham", mx=rates).to_frame()
    assert fits.loc[("south", 2020), "A"] == pytest.approx(0.002)


def test_a_graduation_comes_back_in_the_rows_and_columns_given():
    long = pd.DataFrame({"sex": np.repeat(["f", "m"], 101), "age": np.tile(AGES, 2)})
    long = long.assign(people=np.r_[500.0 - AGES, 900.0 - 2 * AGES]).sample(frac=1, random_state=1)
    wide = long.pivot(index="sex", columns="age", values="people").reset_index()
    for frame in (long, wide, long.set_index(["age", "sex"])):
        graduated = lifetab.graduate(frame, "wittstein", ends="observed")
        pd.testing.assert_frame_equal(graduated, frame, check_column_type=False)


def test_split_groups_keep_their_keys():
    long = pd.DataFrame({"sex": np.repeat(["f", "m"], 10), "age": np.tile(range(5, 55, 5), 2)})
    long["people"] = np.repeat([50.0, 100.0], 10)
    for frame in (long, long.set_index(["sex", "age"])):
        split = lifetab.graduate(frame, "monotone").reset_index().set_index(["sex", "age"])["people"]
        assert (len(split), split["f", 17], split["m", 17]) == pytest.approx((100, 10, 20))


@pytest.mark.parametrize("ages", [np.r_[60:70, 90:95], np.r_[60:63, 64, 66:70], np.r_[60:70, 93]])
def test_ages_left_out_of_a_fit_widen_no_band(ages):
    rates = by_age(5e-5 * np.exp(0.1 * (ages + 0.5)), ages)
    for fit in (
        lifetab.fit_law("gompertz", ages, mx=list(rates)),
        lifetab.fit_law("gompertz", mx=rates[::-1]),
    ):
        assert fit.hazard(80) == pytest.approx(5e-5 * np.exp(8))


def test_lamberts_deaths_may_be_labelled_by_either_end_of_their_band():
    living = by_age([1000, 700, 600, 550], [0, 1, 2, 5])
    plain = lifetab.lambert(list(living), [30, 20, 10], ages=[0, 1, 2, 5])
    for ends in ([0, 1, 2], [1, 2, 5]):
        pd.testing.assert_frame_equal(lifetab.lambert(living[::-1], by_age([30, 20, 10], ends)[::-1]), plain)
    assert list(lifetab.lambert([1000, 700], [30], ages=[0, 0.5]).index) == [0, 0.5]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"deaths": by_age(OLD), "exposure": by_age(OLD, [60, 70, 85])}, "only deaths has age 80"),
        ({"deaths": by_age(OLD, BANDS), "exposure": by_age(OLD, [60, 70, "80-84"])}, r"80-84 and 80\+"),
        ({"deaths": pd.Series(OLD), "exposure": pd.Series(OLD, [1, 2, 3])}, "different ages"),
        ({"deaths": pd.Series(OLD), "exposure": pd.Series(OLD, [1, 2, 3]), "ages": STARTS}, "different ages"),
        (
            {
                "deaths": pd.DataFrame({"f": OLD, "m": OLD}, BANDS),
                "exposure": pd.DataFrame({"f": OLD, "all": OLD}, BANDS),
            },
            "only exposure has 'all'",
        ),
        ({"mx": pd.DataFrame({"sex": list("ffm"), "mx": OLD})}, "no ages were found"),
        ({"mx": by_age(OLD, [60, 70, 70])}, "age 70 twice"),
        ({"mx": by_age(OLD, ["60-69", "70+", "Total"])}, "leave out totals"),
        ({"mx": pd.DataFrame({"sex": list("ffm"), "age": [0, 1, 0], "mx": OLD})}, "age 1 of series m"),
        ({"mx": by_age(OLD), "ax": by_age(5, [50, 60, 70])}, "only ax has age 50"),
        ({"mx": by_age(OLD)[::-1], "ax": [1, 2, 3]}, "label ax by age"),
        ({"deaths": np.ma.masked_equal([10, 999, 120], 999), "exposure": [1000] * 3}, "at age 1.*masked"),
        ({"mx": [np.ma.masked_equal(OLD, 0.03), OLD]}, "at age 1 of series 0"),
        ({"mx": by_age(pd.array([0.1, None, 0.3], dtype="Float64"))}, "at age 70"),
    ],
)
def test_labels_that_differ_and_masks_are_refused(arguments, said):
    with pytest.raises(lifetab.LifetabError, match=said):
        lifetab.life_table(**arguments)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"mx": RATES[:65]}, "mortality_too_low"),
        ({"mx": [0.003, 0.02, 0.11], "ages": [0, 65, 75]}, "infancy_not_split"),
        ({"deaths": 1e5 * RATES * np.where(AGES == 50, 10, 1), "exposure": np.full(101, 1e5)}, "rate_jumps"),
        ({"deaths": [9000, 9000], "exposure": [6000, 6000]}, "deaths_exceed_exposure"),
        ({"deaths": 10 * RATES, "exposure": np.full(101, 10)}, "small_population"),
        ({"mx": by_age(RATES, AGES).drop(40)}, "ages_left_out"),
        ({"mx": by_age(OLD), "ages": [65, 75, 85]}, "ages_overruled"),
        ({"mx": pd.Series(OLD, pd.cut([65, 75, 85], [*STARTS, np.inf]))}, "ages_assumed"),
        ({"deaths": by_age([1200, 300, 100], STARTS[::-1]), "exposure": [1e4] * 3}, "paired_by_position"),
    ],
)
def test_what_is_implausible_or_assumed_is_said_at_the_users_line(arguments, code):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lifetab.life_table(**arguments)
    assert [(warning.message.code, warning.filename) for warning in caught] == [(code, __file__)]


def test_a_closed_last_band_is_never_opened_in_silence():
    rates = pd.Series([0.004, 0.006, 0.1], ["50-54", "55-59", "60-64"])
    with pytest.warns(UserWarning, match="partial_table"):
        assert np.isnan(lifetab.life_table(rates).ex).all()
    assert lifetab.life_table(rates, open_ended=True).ex[-1] == 10
    with pytest.warns(UserWarning, match="open_group_assumed"):
        assert lifetab.life_table(pd.Series([0.3, 0.5], ["95-99", "100-104"])).ex[-1] == 2
