"""The first and last lines of a run of ages, and the lines around it. All figures are simulated."""

import random
from itertools import pairwise

import pytest

from lifetab.raw.reading import InputError
from lifetab.raw.words.age_runs import finest_run
from readings import age_label, codes, found, simulated, text_of, warnings_of, workbook

STARTS = (0, 1, *range(5, 90, 5))
COUNTS, SEXES = simulated(STARTS, size=5), ("male", "female")
DEATHS = {(sex, age, n) for sex in SEXES for age, n in COUNTS["deaths", sex].items()}
PEOPLE = {(sex, age, n) for sex in SEXES for age, n in COUNTS["population", sex].items()}


def between(measure, sex, start, below):
    return sum(n for age, n in COUNTS[measure, sex].items() if start <= age < below)


def report(labels):
    """Its unknown first heading leaves it to the reading by runs."""
    rows = [[labels.get(a, age_label(a, STARTS)), *(COUNTS["deaths", s][a] for s in SEXES)] for a in STARTS]
    total = ["Total", *(between("deaths", sex, 0, 999) for sex in SEXES)]
    return text_of([["Deaths, 2019"], ["", "Kwarra"], ["Zumbo", "Males", "Females"], total, *rows], ";")


@pytest.mark.parametrize(
    "labels",
    [{0: "-1"}, {0: "Sucklings"}, {85: "85 and upwards"}, {85: "85 years and over 6"}, {85: "open"}],
)
def test_a_first_or_last_line_that_the_total_needs_is_not_of_unknown_age(read, labels):
    assert found(read(report(labels)), "sex", "age") == DEATHS


def test_a_last_line_that_gives_no_age_is_refused(read):
    with pytest.raises(InputError, match="'Elders' is not understood"):
        read(report({85: "Elders"}))


def test_bands_that_end_in_a_dash_run_into_an_open_group_in_unknown_words(read):
    labels = {age: f"{age}-" for age in STARTS[1:-1]} | {85: "85 ja vanhemmat"}
    assert found(read(report(labels)), "sex", "age") == DEATHS


def test_a_whole_run_is_kept_though_narrower_groups_cut_across_it(read):
    people = COUNTS["population", "male"]
    others = [["3-5", people[1] // 2], ["6-11", people[5]], ["15-17", people[15] // 2], ["18-24", people[20]]]
    rows = [["age", "population"], *([age_label(a, STARTS), n] for a, n in people.items()), *others]
    reading = read(text_of(rows))
    assert found(reading, "age") == set(people.items())
    assert "crossing_groups" in codes(reading)


@pytest.mark.parametrize("seed", range(20))
def test_the_finest_run_is_found_among_any_wider_spans(seed):
    generator = random.Random(seed)
    edges = [0, *sorted(generator.sample(range(2, 100, 2), 12)), 1000]
    run = list(pairwise(edges))
    wider = [(edges[at], generator.choice(edges[at + 2 :])) for at in generator.sample(range(11), 5)]
    spans = [*run, *wider, (edges[1] + 1, edges[1] + 3)]
    generator.shuffle(spans)
    assert finest_run(spans) == run


def test_a_total_of_all_ages_that_is_named_further_left(read):
    rows = [["Zumbo", "", "", "Male", "Female"]]
    for age in (*STARTS, None):
        span = (0, 999) if age is None else (age, age + 1)
        labels = ["Total", ""] if age is None else ["Group" * (age == 0), age_label(age, STARTS)]
        counts = [between("population", sex, *span) for sex in SEXES]
        shares = [n / between("population", sex, 0, 999) for n, sex in zip(counts, SEXES, strict=True)]
        rows += [[*labels, "Count", *counts], ["", "", "% within Sex", *shares]]
    assert found(read(workbook({"S": rows}), measure="population"), "sex", "age") == PEOPLE


def test_sections_within_sections_each_under_its_total(read):
    rows = [["Sum of Population", "Column Labels"], ["Row Labels", 2018, 2019]]
    for size, area in enumerate(("North", "South"), 1):
        rows += [[area, *[size * sum(n for *_, n in PEOPLE)] * 2]]
        for sex in SEXES:
            rows += [[sex.title(), *[size * between("population", sex, 0, 999)] * 2]]
            rows += [[age_label(a, STARTS), *[size * n] * 2] for a, n in COUNTS["population", sex].items()]
    assert found(read(workbook({"S": rows})), "area", "year", "sex", "age") == {
        (area, year, sex, age, size * n)
        for size, area in enumerate(("North", "South"), 1)
        for year in (2018, 2019)
        for sex, age, n in PEOPLE
    }


def test_a_total_that_repeats_the_name_of_its_area(read):
    rows = [["province", "age", "deaths"]]
    for area, sex in (("North", "male"), ("South", "female")):
        rows += [[area, age_label(age, STARTS), n] for age, n in COUNTS["deaths", sex].items()]
        rows += [[f"Total {area}", "", between("deaths", sex, 0, 999)]]
    reading = read(text_of(rows))
    assert found(reading, "area", "age") == {({"male": "North"}.get(s, "South"), a, n) for s, a, n in DEATHS}
    assert not warnings_of(reading)


def test_the_weeks_and_months_before_a_life_table_are_left_out(read):
    survivors = {age: 100_000 - 300 * (age > 0) - age**3 // 11 for age in range(100)}
    infancy = [[label, 100_000 - 20 * at] for at, label in enumerate(("0 週", 1, 2, 3, 4, "2 月", 3, 6))]
    rows = [["x", "lx"], *infancy, *([age or "0 年", n] for age, n in survivors.items())]
    reading = read(workbook({"S": rows}))
    assert found(reading, "age") == set(survivors.items())
    assert "rows_unused" in codes(reading)


def test_margins_of_error_are_no_ages(read):
    rows = [
        ["Label", *(f"Ohio!!{s}!!{e}" for s in ("Male", "Female") for e in ("Estimate", "Margin of Error"))]
    ]
    for at, age in enumerate(STARTS):
        pairs = ((COUNTS["population", sex][age], f"±{5 * at}") for sex in SEXES)
        rows.append([age_label(age, STARTS), *(cell for pair in pairs for cell in pair)])
    assert found(read(text_of(rows), measure="population"), "sex", "age") == PEOPLE


def test_aligned_columns_with_bars_between_only_some(read):
    lines = [f"{'agegrp':>8} |{'Male':>9}{'Female':>9} |"]
    for age in STARTS:
        lines += [
            f"{age_label(age, STARTS):>8} |" + "".join(f"{COUNTS['deaths', s][age]:9}" for s in SEXES) + " |"
        ]
    assert found(read("\n".join(lines), measure="deaths"), "sex", "age") == DEATHS


def test_an_unknown_word_beside_one_sex_is_the_other_if_the_old_show_it(read):
    rows = [["Population"], ["age", 2019]]
    for label, sexes in (("Males", SEXES[:1]), ("Nõ", SEXES[1:]), ("Total", SEXES)):
        rows += [[label, ""]]
        rows += [[age_label(a, STARTS), sum(COUNTS["population", s][a] for s in sexes)] for a in STARTS]
    reading = read(text_of(rows, ";"))
    assert {row for row in found(reading, "sex", "age") if row[0] != "total"} == PEOPLE
    assert "sex_from_contents" in warnings_of(reading)


def test_each_year_may_have_its_own_bare_open_group(read):
    people = {
        year: simulated(range(last + 1))["population", "female"] for year, last in ((2000, 85), (2020, 95))
    }
    rows = [[year, age, n] for year, own in people.items() for age, n in own.items()]
    cells = found(read(text_of([["year", "age", "population"], *rows])), "year", "age", "age_width")
    assert {(year, age) for year, age, width, _ in cells if width is None} == {(2000, 85), (2020, 95)}


@pytest.mark.parametrize(("older", "is_warned"), [(999, True), (75, False)])
def test_a_closed_last_band_that_holds_all_who_are_older_is_warned_of(read, older, is_warned):
    rows = [[age_label(age, STARTS), COUNTS["population", "female"][age]] for age in STARTS if age < 70]
    rows += [["70-74", between("population", "female", 70, older)]]
    assert ("may_be_open" in warnings_of(read(text_of([["age", "population"], *rows])))) == is_warned


def test_single_ages_indented_with_a_point(read):
    people = simulated(range(86))["population", "female"]
    rows = [[f".{age}" + "+" * (age == 85), n] for age, n in people.items()]
    assert found(read(workbook({"S": [["Age", "Population"], *rows]})), "age") == set(people.items())


def test_series_that_omit_their_noughts_do_not_end_in_open_groups(read):
    generator = random.Random(3)
    rows = [
        [f"Town {at}", age, 1 + (age == last) * 4]
        for at in range(40)
        for last in [generator.randint(80, 95)]
        for age in range(last + 1)
    ]
    cells = found(read(text_of([["area", "age", "deaths"], *rows])), "area", "age", "age_width")
    assert {age for _, age, width, _ in cells if width is None} <= {max(age for _, age, _ in rows)}
