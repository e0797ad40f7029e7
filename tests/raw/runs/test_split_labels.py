"""Ages, sexes and years whose labels are cut in two, coded, or misplaced."""

import pytest

from lifetab.raw.reading import InputError
from readings import age_label, codes, found, simulated, text_of

STARTS = (0, 1, 15, 20, 25, 30, 40, 50, 60, 70, 80, 85)
COUNTS = simulated(STARTS)
MEN, WOMEN = COUNTS["deaths", "male"], COUNTS["deaths", "female"]
BY_SEX = {(sex, age, n) for sex, own in (("male", MEN), ("female", WOMEN)) for age, n in own.items()}
LABELS = {age: age_label(age, STARTS) for age in STARTS}


def widths(reading):
    return [cell.age_width for cell in reading.blocks[0].cells]


@pytest.mark.parametrize(("less", "last"), [(1, ""), (0, 999)])
def test_first_and_last_ages_in_two_columns_under_unknown_names(read, less, last):
    ends = [*(age - less for age in STARTS[1:]), last]
    rows = [[age, end, MEN[age], WOMEN[age]] for age, end in zip(STARTS, ends, strict=True)]
    reading = read(text_of([["Deaths"], ["Kutoka", "Hadi", "Males", "Females"], *rows]))
    assert found(reading, "sex", "age") == BY_SEX
    assert widths(reading) == [1, 14, 5, 5, 5, 10, 10, 10, 10, 10, 5, None]


def test_a_bare_last_age_after_bands_is_open(read):
    reading = read("age,deaths\n0-39,5\n40-79,60\n80,90")
    assert widths(reading) == [40, 40, None]
    assert "open_group_inferred" in codes(reading)


@pytest.mark.parametrize(("first", "second", "width"), [("1", "1-4", 1), ("-14", "15-19", 15)])
def test_codes_for_the_youngest(read, first, second, width):
    top = int(second.partition("-")[2]) + 1
    reading = read(f"age,deaths\n{first},50\n{second},9\n{top}+,700")
    assert (0, 50) in found(reading, "age")
    assert widths(reading)[0] == width


def test_a_heading_of_an_age_that_is_cut_after_its_first_word(read):
    upper = ["Sex", "Under", *(LABELS[age] for age in STARTS[1:-1]), "85 and"]
    lower = ["", 1, *[""] * (len(STARTS) - 2), "over"]
    text = text_of([["Deaths"], upper, lower, ["Males", *MEN.values()], ["Females", *WOMEN.values()]])
    assert found(read(text), "sex", "age") == BY_SEX


def test_a_row_of_years_under_the_ages_of_both_sexes(read):
    rows = [
        ["sex", *["Males"] * len(STARTS), *["Females"] * len(STARTS)],
        ["age", *LABELS.values(), *LABELS.values()],
        ["year", *[2019] * 2 * len(STARTS)],
        ["North", *MEN.values(), *WOMEN.values()],
        ["South", *(2 * n for n in (*MEN.values(), *WOMEN.values()))],
    ]
    reading = read(text_of(rows), measure="deaths")
    assert {
        row[2:] for row in found(reading, "area", "year", "sex", "age") if row[:2] == ("North", 2019)
    } == BY_SEX


def test_deciles_that_count_up_for_each_sex_are_labels(read):
    rows = [
        [sex * (decile == 1), decile, *(decile * n for n in own.values())]
        for sex, own in (("Males", MEN), ("Females", WOMEN))
        for decile in range(1, 6)
    ]
    reading = read(text_of([["Deaths"], ["", "Decile (2020)", *LABELS.values()], *rows]))
    assert {row[1:] for row in found(reading, "stratum", "sex", "age") if row[0] == "1"} == BY_SEX


def test_a_column_that_says_whether_a_row_is_of_males(read):
    rows = [[LABELS[age], is_male, n] for is_male, own in ((1, MEN), (0, WOMEN)) for age, n in own.items()]
    assert found(read(text_of([["Age", "Male", "Deaths"], *rows])), "sex", "age") == BY_SEX


@pytest.mark.parametrize("names", [("SEX_M", "SEX_F"), ("Male persons", "Female persons"), ("Male", "Femal")])
def test_sexes_among_other_words_or_misspelt(read, names):
    rows = [
        [name, LABELS[age], n]
        for name, own in zip(names, (MEN, WOMEN), strict=True)
        for age, n in own.items()
    ]
    reading = read(text_of([["Sex", "Age", "Deaths"], *rows]))
    assert found(reading, "sex", "age") == BY_SEX
    assert not [note for note in reading.notes if note.severity == "warning"]


def test_two_labels_of_one_sex_are_not_made_one(read):
    with pytest.raises(InputError, match="not understood"):
        read("sex,age,deaths\nMale,0+,5\nMale smokers,0+,2\nFemale,0+,4")


def test_sections_with_totals_of_their_own_and_one_of_them_all(read):
    def section(name, own):
        return [[name], *([LABELS[age], n] for age, n in own.items()), [f"Total {name}", sum(own.values())]]

    whole = ["Total", sum(MEN.values()) + sum(WOMEN.values())]
    text = text_of([["Age", "Deaths"], *section("Hommes", MEN), *section("Femmes", WOMEN), whole])
    assert found(read(text), "sex", "age") == BY_SEX


def test_the_years_of_birth_of_an_open_group(read):
    text = "Année de naissance;Âge;Nombre\n2020;0;50\n2019;1;52\n2018 ou avant;2 ou plus;900"
    assert found(read(text, measure="population", year=2021), "age") == {(0, 50), (1, 52), (2, 900)}


def test_a_column_among_years_that_is_not_understood_gets_a_warning(read):
    rows = [[LABELS[age], n, n + 1, n + 2, n + 3] for age, n in MEN.items()]
    reading = read(text_of([["Deaths"], ["Age", "Mid-2001", "Mid-2002", "20031", "Mid-2004"], *rows]))
    assert any("20031" in note.message for note in reading.notes if note.severity == "warning")


def stacked(second, years=(2001, 2002), more=()):
    def block(name, own):
        return [
            ["", name, ""],
            ["Age", *years],
            *([LABELS[age], n, n + 1] for age, n in own.items()),
            ["", "", ""],
        ]

    rows = [*block("Male", MEN), *block(second, WOMEN)]
    return text_of([["Deaths"], *([*row, *more] for row in rows)])


@pytest.mark.parametrize("changes", [{"years": ("2,001", "2,002")}, {"more": ["checked"]}])
def test_years_with_a_mark_of_thousands_or_a_word_filled_down_beside_blocks(read, changes):
    reading = read(stacked("Female", **changes))
    assert {row[1:] for row in found(reading, "year", "sex", "age") if row[0] == 2001} == BY_SEX


def test_a_block_under_an_unknown_word_is_neither_lost_nor_both_sexes_in_silence(read):
    assert any(note.severity == "warning" for note in read(stacked("Wanawake")).notes)


@pytest.mark.parametrize(("others", "is_doubtful"), [(0, True), (1, False)])
def test_a_total_that_is_no_more_than_its_one_sex(read, others, is_doubtful):
    rows = [[LABELS[age], MEN[age], WOMEN[age] + others * MEN[age]] for age in STARTS]
    reading = read(text_of([["Deaths"], ["Age", "Males", "Total"], *rows]))
    assert ("sexes_differ" in codes(reading)) == is_doubtful


def test_thousands_that_are_marked_in_one_column_and_not_in_the_next(read):
    rows = [[LABELS[age], MEN[age], f"{WOMEN[age]:,}"] for age in STARTS]
    assert found(read(text_of([["Deaths"], ["Age", "Males", "Females"], *rows])), "sex", "age") == BY_SEX


FIVES = tuple(range(0, 90, 5))
BY_FIVES = simulated(FIVES)["deaths", "male"]


def test_first_ages_with_a_dash_and_a_name_that_runs_on_beside_its_sexes(read):
    def rows(names, times):
        sexes = zip(names, "PMF", (3, 2, 1), strict=True)
        return [[name, sex, *(times * part * n for n in BY_FIVES.values())] for name, sex, part in sexes]

    header = ["Area", "", *(f"{age}-" for age in FIVES[:-1]), "85+"]
    body = rows(["North", "", ""], 1) + rows(["South and", "the Isles", ""], 2) + rows(["West", "", ""], 3)
    reading = read(text_of([["Deaths"], header, *body]))
    own = {
        row[2:] for row in found(reading, "area", "sex", "age") if row[:2] == ("South and the Isles", "total")
    }
    assert own == {(age, 6 * n) for age, n in BY_FIVES.items()}
    assert widths(reading) == [5] * 17 + [None]


def test_a_sections_total_that_has_the_size_of_years_is_no_header(read):
    def section(name, first):
        rows = [[LABELS[age], *[100] * 4] for age in STARTS[1:]]
        return [[name, *(n + 1100 for n in first)], [LABELS[0], *first], *rows, []]

    body = section("Males", [3000, 3010, 3030, 3070]) + section("Females", [855, 868, 875, 911])
    reading = read(text_of([["Age", 2010, 2019, 2020, 2025], *body]), measure="births")
    assert ("female", 2019, 1968) in found(reading, "sex", "year")


def test_bands_that_share_their_ends_beside_broad_ones(read):
    bands = [*((age, age + 5) for age in range(0, 90, 5)), (0, 15), (15, 65), (65, 90)]
    text = "age,population\n" + "".join(f"{first}-{last},{10 * (last - first)}\n" for first, last in bands)
    assert found(read(text), "age") == {(age, 50) for age in range(0, 90, 5)}


def test_dates_in_eight_figures_and_millions_in_chinese(read):
    days = [[f"{year}1201", 320.5, 810.25, 75.5] for year in range(1994, 1999)]
    header = [["", "人口数:0-14", "人口数:15-64", "人口数:65及以上"], ["单位", *["百万人"] * 3]]
    assert (1995, 0, 320_500_000) in found(read(text_of([*header, *days])), "year", "age")


def test_the_mark_of_a_provisional_year_is_no_area(read):
    rows = [[year, "(p)" * (year > 2002), *MEN.values()] for year in range(2000, 2005)]
    reading = read(text_of([["Deaths"], ["Year", "", *LABELS.values()], *rows]))
    assert {row[0] for row in found(reading, "area", "year", "age")} == {"unspecified"}


@pytest.mark.parametrize("title", [["Age structure in 2022"], ["date", 2022], ["2022 Census, table 4"]])
def test_a_title_that_gives_only_the_year(read, title):
    text = text_of([title, [], ["Age", "Deaths"], *([LABELS[age], n] for age, n in MEN.items())])
    assert {row[0] for row in found(read(text), "year", "age")} == {2022}


def test_single_ages_beside_their_groups(read):
    deaths, rows = simulated(tuple(range(86)))["deaths", "male"], []
    for first in range(0, 85, 5):
        rows += [
            [f"{first}-{first + 4}" * (age == first), age, deaths[age]] for age in range(first, first + 5)
        ]
        rows.append(["", "Total", sum(deaths[age] for age in range(first, first + 5))])
    reading = read(text_of([["Deaths"], ["", "", 2006], *rows, ["85+", "", deaths[85]]]))
    assert found(reading, "age") == set(deaths.items())


def test_a_sex_beside_its_total_under_each_header_over_groups_and_single_ages(read):
    def block(sex, times):
        rows = [[age_label(age, FIVES), times * n] for age, n in BY_FIVES.items()]
        rows[1:1] = [[0, times * (BY_FIVES[0] - 9)], ["1-4", times * 9]]
        return [
            [f"Table 5, page {times}"],
            ["Edades", 2011],
            [sex, times * sum(BY_FIVES.values())],
            *rows,
            [],
        ]

    reading = read(text_of([["Defunciones"], *block("Hombres", 1), *block("Mujeres", 2)]))
    assert {("male", 1, 9), ("female", 1, 18)} <= found(reading, "sex", "age")


def test_the_totals_of_the_sexes_above_the_ages_of_both_do_not_give_the_sex(read):
    total = sum(BY_FIVES.values())
    rows = [["All persons", total], ["Males", total // 2], ["Females", total - total // 2]]
    rows += [[age_label(age, FIVES), n] for age, n in BY_FIVES.items()]
    reading = read(text_of([["Deaths"], ["Age", 2013], *rows]))
    assert found(reading, "sex", "age") == {("total", age, n) for age, n in BY_FIVES.items()}


def test_a_code_with_plus_starts_at_its_own_age_after_a_slip(read):
    names = [f"P{age:02}_{age + 4 + (age == 80)}" for age in FIVES[:-1]]
    reading = read(text_of([["Region", *names, "P85plus"], ["North", *BY_FIVES.values()]]), measure="deaths")
    assert found(reading, "age") == set(BY_FIVES.items())
