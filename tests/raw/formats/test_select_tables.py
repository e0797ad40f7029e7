import math

import pytest

from readings import codes, figures, workbook

RISKS = {age: round(1000 * (1 - math.exp(-0.0003 - 2e-5 * math.exp(0.1 * age))), 2) for age in range(111)}
PERIOD = 3


def select_table(has_attained_ages):
    header = ["Issue age", *range(1, PERIOD + 1), "Ult.", *["Att. age"] * has_attained_ages]
    rows = [
        [age, *(RISKS[age + n] / 2 for n in range(PERIOD)), RISKS[age + PERIOD], age + PERIOD][: len(header)]
        for age in range(len(RISKS) - PERIOD)
    ]
    return [["", "Female", "mortality rates per 1000"], ["", "Duration"], header, *rows]


@pytest.mark.parametrize("has_attained_ages", [True, False])
def test_the_ultimate_rates_are_read_by_attained_age(read, has_attained_ages):
    reading = read(workbook({"Table": select_table(has_attained_ages)}))
    given = figures(reading, "measure", "stratum", "sex", "age")
    assert {row[:3] for row in given} == {("qx", "ultimate", "female")}
    expected = {age: q / 1000 for age, q in RISKS.items() if age >= PERIOD}
    assert {row[3]: row[4] for row in given} == pytest.approx(expected)
    assert "select_rates_unused" in codes(reading)
