"""The objects of R's packages, written as R Internals lays out its format. All figures are simulated."""

import math
import struct

import pytest

from lifetab.raw.reading import InputError
from readings import figures, found, simulated, warnings_of

AGES, YEARS = range(101), (2001, 2002)
COUNTS = simulated(AGES)
DEATHS, PEOPLE = COUNTS["deaths", "male"], COUNTS["population", "male"]
LIST, TEXTS, NUMBERS, WHOLES, END = 19, 16, 14, 13, struct.pack(">i", 254)


def text(value):
    raw = value if isinstance(value, bytes) else value.encode()
    return struct.pack(">ii", 9, len(raw)) + raw


def vector(kind, items, **attributes):
    pack = {LIST: bytes, TEXTS: text, NUMBERS: struct.Struct(">d").pack, WHOLES: struct.Struct(">i").pack}
    flags, items = kind | ("class_" in attributes) << 8 | bool(attributes) << 9, list(items)
    pairs = [
        struct.pack(">ii", 2 | 1 << 10, 1) + text(name.rstrip("_").replace("_", ".")) + value
        for name, value in attributes.items()
    ]
    body = b"".join(map(pack[kind], items))
    return struct.pack(">ii", flags, len(items)) + body + b"".join(pairs) + END * bool(pairs)


def texts(*items):
    return vector(TEXTS, items)


def named(parts, **attributes):
    return vector(LIST, parts.values(), names=texts(*parts), **attributes)


def frame(size, rows=None, **columns):
    rows = rows or vector(WHOLES, [-(2**31), -size])
    return named(columns, class_=texts("data.frame"), row_names=rows)


def matrix(by_age, **attributes):
    names = vector(LIST, [texts(*map(str, AGES)), texts(*map(str, YEARS))])
    shape = vector(WHOLES, [len(AGES), len(YEARS)])
    return vector(NUMBERS, [*by_age.values()] * len(YEARS), dim=shape, dimnames=names, **attributes)


def rds(thing):
    return b"X\n" + struct.pack(">iii", 2, 0x40000, 0x20300) + thing


def expected(measure, by_age, *labels):
    return {(measure, *labels, year, age, n) for year in YEARS for age, n in by_age.items()}


def test_dates_are_days_from_1970(read):
    # 18,262 days after 1 January 1970 is 1 January 2020.
    for kind, seconds in (("Date", 1), ("POSIXct", 86_400)):
        day = vector(NUMBERS, [18_262 * seconds] * 2, class_=texts(kind))
        table = frame(2, date=day, age=texts("0", "1+"), population=vector(NUMBERS, [5, 60]))
        listed = figures(read(rds(table)), "date")
        assert [(str(day), n) for day, n in listed] == [("2020-01-01", 5), ("2020-01-01", 60)]


def test_text_in_a_code_page_is_read_with_a_warning_or_as_asked(read):
    table = frame(2, area=texts(b"Gy\xf5r", b"Gy\xf5r"), age=texts("0", "1+"), deaths=vector(NUMBERS, [5, 6]))
    assumed, asked = read(rds(table)), read(rds(table), encoding="cp1250")
    assert (found(assumed, "area"), warnings_of(assumed)) == (
        {("Gyõr", 5), ("Gyõr", 6)},
        {"encoding_assumed"},
    )
    assert (found(asked, "area"), warnings_of(asked)) == ({("Győr", 5), ("Győr", 6)}, set())


def test_the_labels_that_haven_keeps(read):
    labels = vector(NUMBERS, [1, 2], names=texts("Women", "Men"))
    sexes = vector(NUMBERS, [1, 2], labels=labels, class_=texts("haven_labelled", "vctrs_vctr", "double"))
    table = frame(2, sex=sexes, age=texts("0+", "0+"), deaths=vector(NUMBERS, [5, 6]))
    assert found(read(rds(table)), "sex") == {("female", 5), ("male", 6)}


def test_arrays_side_by_side_in_a_list_explain_each_other(read):
    both = expected("deaths", DEATHS) | expected("exposure", PEOPLE)
    reading = read(rds(named({"Dxt": matrix(DEATHS), "Ext": matrix(PEOPLE)})))
    assert found(reading, "measure", "year", "age") == both

    def by_year(by_age):
        columns = {str(year): vector(NUMBERS, by_age.values()) for year in YEARS}
        return frame(len(AGES), rows=vector(WHOLES, AGES), **columns)

    reading = read(rds(named({"Dx": by_year(DEATHS), "Ex": by_year(PEOPLE)})))
    assert found(reading, "measure", "year", "age") == both


def test_lists_within_lists_name_areas_and_measures(read):
    more = {age: 3 * n for age, n in DEATHS.items()}
    whole = {area: named({"deaths": matrix(own)}) for area, own in (("North", DEATHS), ("South", more))}
    listed = found(read(rds(named(whole))), "measure", "area", "year", "age")
    assert listed == expected("deaths", DEATHS, "North") | expected("deaths", more, "South")


def test_the_data_of_stmomo(read):
    def data(kind):
        parts = {"Dxt": matrix(DEATHS), "Ext": matrix(PEOPLE), "type": texts(kind), "series": texts("male")}
        return rds(named(parts | {"label": texts("Utopia")}, class_=texts("StMoMoData")))

    listed = found(read(data("central")), "measure", "area", "sex", "year", "age")
    assert listed == expected("deaths", DEATHS, "Utopia", "male") | expected(
        "exposure", PEOPLE, "Utopia", "male"
    )
    with pytest.raises(InputError, match="initial2central"):
        read(data("initial"))


@pytest.mark.parametrize(
    ("kind", "measures"), [("mortality", {"mx", "population"}), ("fertility", {"population"})]
)
def test_the_rates_of_demogdata_are_of_death_only_if_it_says_so(read, kind, measures):
    rates = {age: 0.0001 * 1.09**age for age in AGES}
    parts = {"type": texts(kind), "label": texts("Utopia")}
    parts |= {"rate": named({"male": matrix(rates)}), "pop": named({"male": matrix(PEOPLE)})}
    listed = found(
        read(rds(named(parts, class_=texts("demogdata")))), "measure", "area", "sex", "year", "age"
    )
    given = {"mx": rates, "population": PEOPLE}
    assert listed == {
        row for measure in measures for row in expected(measure, given[measure], "Utopia", "male")
    }


def test_the_daily_hazards_of_a_ratetable_are_yearly_risks(read):
    risks = {age: 0.0001 * 1.085**age for age in AGES}
    hazards = {age: -math.log(1 - q) / 365.25 for age, q in risks.items()}
    listed = figures(read(rds(matrix(hazards, class_=texts("ratetable")))), "measure", "year", "age")
    assert {age: q for measure, year, age, q in listed if (measure, year) == ("qx", 2002)} == pytest.approx(
        risks
    )
