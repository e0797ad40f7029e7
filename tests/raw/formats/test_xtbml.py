from importlib.resources import files

import pymort
import pytest

from lifetab.raw.readers import read_file
from lifetab.raw.reading import InputError, NotCounts, ReadOptions
from readings import figures, found


def society_table(number):
    return files("pymort") / "table_xml" / f"t{number}.xml"


@pytest.mark.parametrize(
    ("number", "described"),
    [(2827, ("lx", "total", "total")), (34064, ("qx", "male", "total")), (257, ("qx", "male", "ultimate"))],
)
def test_tables_read_as_pymort_reads_them(number, described):
    (block,) = read_file(society_table(number), ReadOptions()).blocks
    theirs = pymort.MortXML(society_table(number).read_text("utf-8")).Tables[-1].Values["vals"]
    assert dict(zip((cell.age for cell in block.cells), block.values[0], strict=True)) == theirs.to_dict()
    assert tuple(block.keys[name][0].as_py() for name in ("measure", "sex", "stratum")) == described


def test_the_misprint_in_halleys_table_is_found_on_its_line():
    lines = society_table(2718).read_text("utf-8").splitlines()
    row = next(row for row, line in enumerate(lines, 1) if 't="15"' in line)
    with pytest.raises(InputError, match=f"row {row}: .* survivors cannot rise"):
        read_file(society_table(2718), ReadOptions())


def test_a_table_of_claims_is_left_out():
    with pytest.raises(NotCounts, match="not of mortality"):
        read_file(society_table(2838), ReadOptions())


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ('<!DOCTYPE x [<!ENTITY e SYSTEM "beside.txt">]><XTbML>&e;</XTbML>', "DOCTYPE"),
        ("<XTbML>\n<Table>\n</XTbML>", "row 3"),
    ],
)
def test_entities_and_broken_xml_are_refused(tmp_path, text, remedy):
    (tmp_path / "t.xml").write_text(text)
    with pytest.raises(InputError, match=remedy):
        read_file(tmp_path / "t.xml", ReadOptions())


@pytest.mark.parametrize("number", [3139, 2855, 950])
def test_factors_and_other_decrements_are_left_out(number):
    with pytest.raises(NotCounts, match="not a table of mortality"):
        read_file(society_table(number), ReadOptions())


def test_what_the_content_type_leaves_open():
    survivors, men, abridged = (read_file(society_table(n), ReadOptions()) for n in (1578, 3123, 23006))
    assert ("lx", "birth cohort 2005", None, 1, 0.99683) in figures(
        survivors, "measure", "stratum", "year", "age"
    )
    assert {sex for sex, _ in figures(men, "sex")} == {"male"}
    assert figures(abridged, "age", "age_width")[:3] == [(0, 1, 0.12641), (1, 4, 0.03472), (5, 5, 0.00907)]


def test_the_societys_csv_gives_its_ultimate_rates(read):
    def table(number, axes, steps, rows):
        about = [f"Table # ,{number}", "Scaling Factor:,0", f'"Row, Column (if applicable)->id:",{axes}']
        return [*about, f'"Row, Column (if applicable)->Increment:",{steps}', "", *rows, ""]

    lines = ['Table Name:,"Simulated Select - Female"', "Content Type:,Insured Lives Mortality", ""]
    lines += table(1, "Age,Duration", "1,1", ["Row\\Column,1,2", "60,0.004,0.006", "61,0.005,0.007"])
    lines += table(2, "Age", "1", ["Row\\Column,1", "62,0.01", "63,0.011"])
    assert found(read("\n".join(lines)), "sex", "stratum", "age") == {
        ("female", "ultimate", 62, 0.01),
        ("female", "ultimate", 63, 0.011),
    }
    with pytest.raises(NotCounts, match="not of mortality"):
        read("\n".join(lines).replace("Insured Lives Mortality", "Termination Voluntary"))
