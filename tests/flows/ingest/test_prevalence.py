import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetab
from workspaces import ABRIDGED, Project, made_up_rows

SURVEY = """area;sex;year;age;Prevalence (%);sample size
A;male;2000;15-44;10,5;900
A;male;2000;45-64;20;700
A;male;2000;65+;50;400
B;male;2000;16-64;10;900
B;male;2000;65+;40;900
C;male;2000;65-84;40;900
D;male;2000;65+;40;900
"""
ROWS = made_up_rows(ABRIDGED)


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("surveyed"))
    survey = project.folder / "survey.csv"
    survey.write_text(SURVEY)
    counts = project.write("counts.csv", [row | {"area": area} for area in "ABC" for row in ROWS])
    rates = [
        {"area": "A", "sex": "male", "year": 2000, "age": row["age"], "mx": row["deaths"] / row["population"]}
        for row in ROWS
    ]
    project.run(counts, project.write("rates.csv", rates), survey, recipes=["standard", "given"])
    return project


def test_sql_and_python_give_sullivans_sum(surveyed):
    counts = pd.DataFrame(ROWS).set_index("age")
    table = lifetab.life_table(deaths=counts["deaths"], exposure=counts["population"], sex="male")
    path = surveyed.folder / "one.csv"
    path.write_text("".join(SURVEY.splitlines(keepends=True)[:4]))
    expected = lifetab.health_expectancy(table, path, level=0.9).drop(columns="age_width")
    years = np.add.reduceat(table.person_years, [4, 10, 14])
    assert expected["healthy_ex"][0] == pytest.approx(years @ [0.895, 0.8, 0.5] / table.lx[4])
    query = f"""SELECT {", ".join(expected)} FROM health_expectancy(level := 0.9)
        WHERE (area, recipe) = ('A', ?) ORDER BY age"""
    assert_allclose(surveyed.rows(query, "standard"), expected)
    assert_allclose(np.array(surveyed.rows(query, "given"))[:, :5], expected.iloc[:, :5])


def test_a_survey_is_neither_counts_nor_a_life_table(surveyed):
    assert surveyed.column("SELECT DISTINCT measure FROM counts ORDER BY ALL") == ["deaths", "population"]
    assert surveyed.value("SELECT count(*) FROM published_tables") == len(ABRIDGED)
    assert not surveyed.rows(
        "FROM findings WHERE severity = 'warning' AND step IN ('sources', 'recipe:given')"
    )


def test_a_survey_that_does_not_fit_a_table_says_why(surveyed):
    query = (
        "SELECT area, age, left(caution, 14) FROM health_expectancy() WHERE healthy_ex IS NULL ORDER BY ALL"
    )
    assert surveyed.rows(query) == [
        ("B", 16, "A band of the "),
        ("C", 65, "The prevalence"),
        ("D", 65, "No complete li"),
    ]


def test_a_file_of_both_sexes_meets_tables_by_their_labels(tmp_path):
    path = tmp_path / "both.csv"
    path.write_text("sex,age,prevalence\nmale,0+,0.2\nfemale,0+,0.3\n")
    tables = lifetab.life_table(pd.DataFrame({"female": [0.01, 0.1], "male": [0.02, 0.2]}, ["0", "1+"]))
    assert list(lifetab.health_expectancy(tables, path)["healthy_share"]) == pytest.approx([0.7, 0.8])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,prevalence\n0-64,12\n65+,40\n", r"row 2.*prevalence \(%\)"),
        ("age,prevalence\n0-44,0.1\n65+,0.4\n", "row 3"),
        ("sex,prevalence\nmale,0.1\nfemale,0.4\n", "age"),
        ("age,deaths\n0,1\n1+,4\n", "no column of prevalence"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, message):
    (path := tmp_path / "survey.csv").write_text(text)
    with pytest.raises(lifetab.LifetabError, match=message):
        lifetab.health_expectancy(lifetab.life_table([0.01, 0.1]), path)
