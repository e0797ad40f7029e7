import pytest

from lifetab.raw.reading import InputError
from readings import codes, found, simulated, text_of


def test_a_tabulation_without_its_zeros_reads_as_the_whole(read):
    counts = simulated(range(0, 100), size=0.02)
    rows = [[sex, age, n] for sex in ("female", "male") for age, n in counts["deaths", sex].items()]
    whole, sparse = ([["sex", "age", "deaths"], *own] for own in (rows, [row for row in rows if row[2]]))
    assert len(sparse) < len(whole) - 20
    assert found(read(text_of(sparse)), "sex", "age") == found(read(text_of(whole)), "sex", "age")
    with pytest.raises(InputError, match="is missing"):
        read(text_of(sparse), "omits_zeros = false")


def test_one_gap_is_a_zero_only_by_a_total_or_the_settings(read):
    text = "age,deaths\n0-4,3\n10-14,2\n15+,90\n"
    with pytest.raises(InputError, match="omits_zeros"):
        read(text)
    for reading in (read(text + "Total,95"), read(text, "omits_zeros = true")):
        assert (5, 5, 0) in found(reading, "age", "age_width")
        assert "zeros_omitted" in codes(reading)


def test_rows_lost_among_large_counts_are_refused(read):
    rows = [[age, n] for age, n in simulated(range(100))["deaths", "male"].items() if age not in (50, 70)]
    with pytest.raises(InputError, match="age 50 is missing"):
        read(text_of([["age", "deaths"], *rows]))


def test_dashes_in_a_table_that_never_writes_zero(read):
    rows = [["age", "deaths"], *([age, age % 3 or "-"] for age in range(30))]
    assert {(3, 0), (4, 1)} <= found(read(text_of(rows)), "age")
    with pytest.raises(InputError, match="nil or missing"):
        read(text_of([*rows, [30, 0]]))


def test_a_table_that_prints_its_noughts_may_still_omit_the_greatest_ages(read):
    counts = {age: 0 if age == 7 else max(300 - 3 * age, 1) for age in [*range(107), 110]}
    reading = read(text_of([["age", "deaths"], *counts.items()]))
    assert found(reading, "age") == {*counts.items(), (107, 0), (108, 0), (109, 0)}
    with pytest.raises(InputError, match="age 101 is missing"):
        read(text_of([["age", "deaths"], *((age, n) for age, n in counts.items() if age != 101)]))
