import pytest

from lifetab.flows.steps.history.reproductions import reproduce
from lifetab.raw.bundled import load_table


def test_every_printed_figure_is_reproduced_or_explained():
    rows = reproduce().to_pandas()
    assert rows[rows.status == "differs"].item.tolist() == []
    assert not rows.duplicated(["source", "item"]).any()
    assert len(rows) >= 600
    assert set(rows.source) == {"Saura", "Bernoulli", "Lambert", "González Galé"}
    assert (rows.explanation.notna() == (rows.status == "source_slip")).all()


def test_what_is_no_independent_check_is_counted_apart():
    rows = reproduce().to_pandas()
    counts = rows.groupby(["source", "kind"]).size()
    # Four in §137, two in §146, one in §155, one in his law and one in Daw's correction of it.
    assert (counts["Lambert", "slip"], counts["Lambert", "carried_slip"]) == (9, 23)
    circular = rows.item[rows.kind == "circular"]
    assert circular.str.contains("higham").sum() == 44
    assert circular.str.contains("Example, (?:D|Tm numerator)").sum() == len(circular) - 44 == 7
    # One row for each of the six errata, but England's mean enters two.
    assert rows.caveat.str.contains("erratum").sum() == 7
    assert "Cuadro III, karup, age 28" in rows.item[rows.kind == "after_erratum"].tolist()
    assert rows.caveat[rows.kind == "independent"].isna().all()


@pytest.mark.parametrize(
    ("table", "row", "column", "item"),
    [
        ("spain_1920_census_males", 21, "count", "Cuadro III, karup, age 30"),
        ("spain_1920_census_males", 8, "count", "Cuadro III, woolhouse, age 17"),
        ("saura_example", 1, "deaths", "Example, Tm numerator, coefficient of t^1"),
        ("halley", 29, "persons", "Halley's population of Breslau"),
        ("deparcieux", 60, "survivors", "Survivors of 1,000 aged 10, deparcieux, age 60"),
        ("bernoulli_table_2", 2, "survivors", "Table 1, never_infected, age 2"),
        ("lambert_133", 2, "smallpox_deaths", "§137, from his previous figure, age 2"),
    ],
)
def test_altering_an_input_flips_a_row_even_one_with_a_known_slip(table, row, column, item):
    def altered(name):
        loaded = load_table(name)
        if name == table:
            loaded.loc[row, column] += 5
        return loaded

    assert reproduce(altered).to_pandas().set_index("item").status[item] == "differs"
