from datetime import date

import pytest

from lifetab.raw.readers import read_file
from lifetab.raw.reading import InputError, NotCounts, ReadOptions
from readings import found, workbook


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


def test_a_workbook_with_the_sexes_side_by_side_and_a_sheet_for_each_period(read):
    def sheet(q):
        names = ["age", "mx", "qx", "lx", "dx", "ex"]
        return [
            ["National life tables, period expectation of life"],
            ["Males", *[None] * 6, "Females"],
            [*names, None, *names],
            [0, 0.2, q, 1000, 1000 * q, 3, None, 0, 0.1, 0.1, 1000, 100, 4],
            [1, 0.6, 0.5, 1000 - 1000 * q, 400, 2, None, 1, 0.6, 0.5, 900, 450, 3],
        ]

    reading = read(workbook({"Contents": [["Tables"]], "2018-2020": sheet(0.2), "2017-2019": sheet(0.25)}))
    listed = found(reading, "measure", "sex", "year", "age", "age_width")
    assert len(listed) == 40
    assert {("qx", "male", 2018, 0, 1, 0.25), ("lx", "female", 2019, 1, 1, 900)} <= listed


@pytest.mark.parametrize(
    "header",
    [
        "Age,Probability of dying between ages x and x + 1,Number surviving to age x,"
        "Number dying between ages x and x + 1,Person-years lived between ages x and x + 1\n,qx,lx,dx,Lx",
        ",Probability of,Number,Number,Person-years\nAge,dying,surviving,dying,lived",
        "Alter,Sterbewahrscheinlichkeit [q(x)],Überlebende [l(x)],Gestorbene [d(x)],L(x)",
        "x,ₙqₓ,lₓ,ₙdₓ,ₙLₓ",
        "age,q_x,survivors,deaths,person_years",
        "age,q,l,d,L",
    ],
)
def test_the_usual_headings_of_a_life_table(columns, header):
    table = columns(f"{header}\n0–1,0.1,1000,100,950\n1–2,0.5,900,450,700\n2 and over,1,450,450,300")
    assert {name: cells[1] for name, cells in table.items()} == {
        "qx": (1, 1, 0.5),
        "lx": (1, 1, 900),
        "dx": (1, 1, 450),
        "person_years": (1, 1, 700),
    }


def test_capitals_throughout_say_nothing_and_commutation_columns_are_not_deaths(columns):
    assert list(columns("Age,Qx,Lx,Dx\n0,0.1,1000,100")) == ["qx", "lx", "dx"]
    assert list(columns("AGE,LX\n0,1000")) == ["lx"]
    assert list(columns("x,lx,dx,Dx,Nx\n0,1000,100,1000,9000")) == ["lx", "dx"]


def test_a_heading_can_say_per_thousand(columns):
    assert (
        columns("age,1000qx\n60,12.5")["qx"]
        == columns("age,qx (per 1000)\n60,12.5")["qx"]
        == [(60, 1, 0.0125)]
    )


def test_a_last_age_whose_e_is_not_one_over_m_is_no_open_group(columns):
    assert columns("age,mx,ex\n98,0.3,2.5\n99,0.31,2.2")["mx"][-1] == (99, 1, 0.31)
    assert columns("age,mx,ex\n98,0.3,2.5\n99,0.5,2")["mx"][-1] == (99, None, 0.5)


def test_one_year_risks_at_some_ages_are_no_abridged_table(read):
    with pytest.raises(InputError, match="some ages only"):
        read("age,qx\n55,0.009\n65,0.024\n75,0.059")
    assert len(read("age,qx\n55,0.13\n65,0.31\n75,1").blocks[0].cells) == 3
