from datetime import date

import pytest

from lifetab.raw.readers import read_file
from lifetab.raw.reading import InputError, NotCounts, ReadOptions


@pytest.fixture
def columns(tmp_path):
    def read(text, **options):
        (tmp_path / "t.csv").write_text(text)
        return {
            block.keys["measure"][0].as_py(): [
                (cell.age, cell.age_width, value)
                for cell, value in zip(block.cells, block.values[0], strict=True)
            ]
            for block in read_file(tmp_path / "t.csv", ReadOptions(**options)).blocks
        }

    return read


def test_bands_run_to_the_next_age_and_fractions_are_read(columns):
    found = columns("age,l(x),nLx,Tx\n0,100,492,900\n6,64 1/2,400,408\n16,12½,,\n26,3/4,,\n")
    assert found["lx"] == [(0, 6, 100), (6, 10, 64.5), (16, 10, 12.5), (26, None, 0.75)]
    assert found["person_years"] == [(0, 6, 492), (6, 10, 400)]
    assert found["person_years_above"][0] == (0, 6, 900)


def test_the_last_q_says_whether_the_table_closes(columns):
    assert columns("age,qx\n60,0.1\n65,0.2")["qx"][-1] == (65, 5, 0.2)
    assert columns("age,qx\n60,100\n65,1000", per=1000)["qx"] == [(60, 5, 0.1), (65, None, 1)]


@pytest.mark.parametrize(
    ("text", "said"),
    [("age,qx\n0,0.5\n1,12", "row 3.*--per"), ("age,lx\n0,9\n1,7\n2,8", "row 4.*cannot rise")],
)
def test_impossible_tables_are_refused(columns, text, said):
    with pytest.raises(InputError, match=said):
        columns(text)


def test_expectancies_alone_are_left_out_and_rates_beside_counts_unused(columns):
    with pytest.raises(NotCounts, match="expectanc"):
        columns("age,ex\n0,70\n1,70.5")
    assert list(columns("age,deaths,mx\n0,7,0.1")) == ["deaths"]


def test_births_by_month(tmp_path):
    (tmp_path / "t.csv").write_text("year,month,births\n1990,1,5\n1990,2,6\n1990,total,11\n")
    (block,) = read_file(tmp_path / "t.csv", ReadOptions()).blocks
    assert block.keys["date"].to_pylist() == [date(1990, 1, 1), date(1990, 2, 1)]
    assert block.keys["measure"][0].as_py() == "monthly_births"
    assert block.values.tolist() == [[5], [6]]
