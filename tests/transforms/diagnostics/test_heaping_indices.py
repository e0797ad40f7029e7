import numpy as np
import pytest

from helpers import reference, shared
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.diagnostics import heaping


def singles(values, first_age=0, is_open=False):
    values = np.atleast_2d(values).astype(float)
    return Counts(AgeGrid.single_ages(first_age, values.shape[1], is_open), values)


@pytest.mark.parametrize("name", ["india1971_m", "pasex_m", "russia2002_m", "russia2010_m"])
def test_indices_agree_with_demotools(name):
    case = reference(f"heaping_{name}")
    counts = singles(case["input"]["population"], is_open=case["input"]["last_age_open"])
    ours = {
        "whipple_23_62": heaping.whipple(counts).value / 100,
        "whipple_default": heaping.whipple(counts, 23, 67).value / 100,
        "whipple_digit0": heaping.whipple(counts, digit=0).value / 100,
        "whipple_digit5": heaping.whipple(counts, 18, 57, digit=5).value / 100,
        "myers_10_89_pasex": heaping.myers(counts, pasex=True).value,
        "myers_default_pct": 100 * heaping.myers_shares(counts, 23, 82).value,
        "bachi_pasex": heaping.bachi(counts, pasex=True).value,
        "bachi_default_pct": 100 * heaping.bachi_shares(counts).value,
        "noumbissi_default_by_digit": heaping.digit_excess(counts, 20, 59)[0].value,
        "noumbissi_20_64_by_digit": heaping.digit_excess(counts, 20, 64)[0].value,
        "myers_10_89": heaping.myers(counts).value,
        "myers_default": heaping.myers(counts, 23, 82).value,
        "myers_10_89_pct": 100 * heaping.myers_shares(counts).value,
        "bachi_default": heaping.bachi(counts).value,
        "noumbissi_23_62_by_digit": heaping.digit_excess(counts)[0].value,
        "spoorenberg_23_62": heaping.spoorenberg(counts).value,
        "spoorenberg_default": heaping.spoorenberg(counts, 20, 64).value,
        "coale_li_default": heaping.coale_li(counts).value,
        "coale_li_60_89": heaping.coale_li(counts, 60, 89).value,
        "kannisto_90": heaping.kannisto(counts).value,
        "kannisto_80": heaping.kannisto(counts, 80).value,
    }
    for key, value in ours.items():
        assert value[0] == pytest.approx(case["expected"][key], rel=1e-6), key
    assert case["expected"].keys() - ours.keys() <= {"jdanov_85_90_95", "sawtooth_40_89", "roughness_20_85"}


def test_kannisto_on_deaths_agrees_with_demotools():
    case = reference("heaping_oldage_austria2017_f_deaths")
    ours = heaping.kannisto(singles(case["input"]["deaths"])).value[0]
    assert ours == pytest.approx(case["expected"]["kannisto_90"], rel=1e-6)


def test_variants_on_counts_doubled_at_zeros():
    counts = singles(1 + (np.arange(100) % 10 == 0))
    assert heaping.whipple(counts, digit=0).value[0] == pytest.approx(1000 * 2 / 11)
    assert heaping.bachi(counts, pasex=True).value[0] == pytest.approx(100 * (2 / 11 - 0.1))
    # Untapered, digit d of ages 10-89 weighs 71 + d.
    weights = np.r_[2 * 71, 72:81]
    assert heaping.myers_shares(counts, pasex=True).value[0] == pytest.approx(weights / weights.sum())


def test_philippine_myers():
    counts = singles(np.loadtxt(shared("real/textbook/phpop1990.dat"))[:, 1])
    assert heaping.myers(counts, 0, 99).value[0] == pytest.approx(1.927535, abs=1e-6)


@pytest.mark.parametrize("name", ["pas", "austria2017"])
def test_age_sex_index_agrees_with_demotools(name):
    case = reference(f"agesex_{name}")
    grid = AgeGrid(tuple(case["input"]["age"]), is_open=True)
    sexes = [np.array([case["input"][sex]], dtype=float) for sex in ("males", "females")]
    index = heaping.un_age_sex(*(Counts(grid, values) for values in sexes), age_to=120)
    assert index.value[0] == pytest.approx(case["expected"]["un_index"], rel=1e-6)
    assert index.sex_ratio_score[0] == pytest.approx(case["expected"]["sex_ratio_score"], rel=1e-6)
    small = heaping.un_age_sex(*(Counts(grid, values / 100) for values in sexes), age_to=120, adjust=True)
    assert index.male_age_ratio_score[0] == pytest.approx(case["expected"]["age_ratio_score_m"], rel=1e-6)
    assert index.female_age_ratio_score[0] == pytest.approx(case["expected"]["age_ratio_score_f"], rel=1e-6)
    assert small.value[0] == pytest.approx(case["expected"]["un_index_counts_div_100"], rel=1e-6)


def test_age_sex_index_by_hand():
    grid = AgeGrid((0, 5, 10, 15), is_open=False)
    index = heaping.un_age_sex(
        Counts(grid, np.array([[100.0, 110, 100]])), Counts(grid, np.full((1, 3), 100))
    )
    assert (index.value[0], index.age_to) == (pytest.approx(3 * 10 + 10 + 0), 14)


@pytest.mark.parametrize(
    ("name", "level", "doubled"),
    [
        ("whipple", 100, 500 * 3 / 11),
        ("myers", 0, 100 * (2 / 11 - 0.1)),
        ("bachi", 0, 100 * (2 / 11 - 0.1)),
        ("noumbissi", 1, 10 / 6),
        ("spoorenberg", 0, 4 / 6 + 4 / 6),
        ("coale_li", 1, 50 / 30),
        ("kannisto", 1, 2**0.8),
        ("saura_rise", 0, 1000 / 11),
        ("saura_fall", 0, 1000 / 11),
    ],
)
def test_level_counts_counts_doubled_at_zeros_and_nobody(name, level, doubled):
    counts = singles([np.ones(100), 1 + (np.arange(100) % 10 == 0), np.zeros(100)])
    np.testing.assert_allclose(heaping.INDICES[name](counts).value, [level, doubled, np.nan], atol=1e-9)


@pytest.mark.parametrize("name", heaping.INDICES)
def test_grouped_ages_have_no_index(name):
    with pytest.raises(heaping.TooFewAges):
        heaping.INDICES[name](Counts(AgeGrid((0, 1, *range(5, 90, 5)), True), np.ones((1, 19))))


def test_quality_bands():
    labels = heaping.quality_bands("whipple", np.array([104.9, 105, 132.18, 180, np.nan]))
    assert labels == ["highly accurate", "fairly accurate", "rough", "very rough", None]
    assert heaping.quality_bands("myers", np.array([3.0])) == [None]
