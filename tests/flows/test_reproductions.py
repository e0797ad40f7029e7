import pytest

from lifetab.flows.reproductions import reproduce
from lifetab.raw.bundled import load_table


def test_every_printed_figure_is_reproduced_or_explained():
    rows = reproduce().to_pandas()
    assert rows[rows.status == "differs"].item.tolist() == []
    assert not rows.duplicated(["source", "item"]).any()
    assert (rows.explanation.notna() == (rows.status == "source_slip")).all()


@pytest.mark.parametrize(
    ("table", "row", "column", "item"),
    [
        ("spain_1920_census_males", 21, "count", "Cuadro III, karup, age 30"),
        ("spain_1920_census_males", 8, "count", "Cuadro III, woolhouse, age 17"),
        ("saura_example", 1, "deaths", "Example, Tm numerator, coefficient of t^1"),
    ],
)
def test_altering_an_input_flips_a_row_even_one_with_a_known_slip(table, row, column, item):
    def altered(name):
        loaded = load_table(name)
        if name == table:
            loaded.loc[row, column] += 10
        return loaded

    assert reproduce(altered).to_pandas().set_index("item").status[item] == "differs"
