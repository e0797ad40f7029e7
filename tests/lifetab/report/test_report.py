"""What the report says about awkward counts and hostile names, and which populations it draws."""

import html
import re
import subprocess
import sys
from itertools import product

import duckdb
import pytest
from defusedxml import ElementTree
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from lifetab import LifetabError
from lifetab.cli import app
from lifetab.plots.population import Key
from lifetab.report.selection import Filters, select_keys
from lifetab.report.site import area_folder, page_stem
from lifetab.report.writing import write_report
from lifetab.warehouse.workspace import Workspace
from workspaces import ABRIDGED, Project, made_up_rows, without

HOSTILE = ("<script>alert(1)</script>", "=1+1", "../x", "O'Higgins", r"$\frac$ {{7*7}} 東京")


def heaped(rows):
    return [row | {"population": row["population"] * (1.5 if row["age"][-1] == "0" else 1)} for row in rows]


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("awkward"))
    causes = [
        row | {"cause": cause, "deaths": row["deaths"] * share}
        for row in without(made_up_rows(ABRIDGED, area="causes"), "population")
        for cause, share in (("<b>flu</b>", 0.25), ("other", 0.75))
    ]
    files = {
        "<i>names.csv": [row for name in HOSTILE for row in made_up_rows((0, 1, 40, 80), area=name)],
        "clean.csv": made_up_rows(area="clean", stratum="rural"),
        "census.csv": without(heaped(made_up_rows(area="census")), "deaths"),
        "partial.csv": without(made_up_rows(ABRIDGED, area="partial")[5:12], "year", "sex"),
        "given.csv": [{"area": "given", "age": age, "lx": 1000 - 20 * age} for age in range(51)],
        "causes.csv": causes,
        "exposed.csv": without(made_up_rows(ABRIDGED, area="causes"), "deaths"),
        "refused.csv": [{"age": 0, "deaths": -1}],
    }
    project.settings('graduations = ["deheap"]\ndefault_recipes = ["standard"]')
    burials = [{"age": f"{age}-{age + 39}", "deaths": 50} for age in (0, 40)]
    project.run(
        project.write("b.csv", burials), recipes=["deaths_alone"], dataset="parish", area="burials", year=1750
    )
    project.run(*(project.write(name, rows) for name, rows in files.items()))
    write_report(Workspace(project.root), Filters())
    return project


def page(project, area, stratum="total", sex="male", year=2000, dataset="main"):
    return (project.root / "report" / f"{page_stem(Key(dataset, area, stratum, sex, year))}.html").read_text(
        "utf-8"
    )


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


@pytest.mark.parametrize("name", HOSTILE)
def test_a_hostile_name_stays_text(awkward, name):
    assert f"{name}, males, 2000" in words(page(awkward, name))
    assert name in words((awkward.root / "report" / "index.html").read_text("utf-8"))
    figures = list((awkward.root / "report" / area_folder(Key("main", name, "total", "", 0))).glob("*.svg"))
    assert figures
    for figure in figures:
        assert any(
            text.startswith(f"{name}, males") for text in ElementTree.parse(figure).getroot().itertext()
        )


def test_no_file_has_live_markup_or_a_strange_name(awkward):
    report = awkward.root / "report"
    assert all(path.is_relative_to(report) for path in awkward.folder.rglob("*.html"))
    for path in report.rglob("*.*"):
        assert re.fullmatch(r"[a-z0-9_./-]+", path.relative_to(report).as_posix())
        assert not re.search('<script(?! src="sort.js">)|<i>|<b>flu', path.read_text("utf-8"))
    for path in report.rglob("*.html"):
        assert not re.search(r"\b(nan|None|NaT)\b|<NA>|Undefined", words(path.read_text("utf-8")))


@given(st.lists(st.tuples(st.text(), st.text(), st.text()), min_size=2, max_size=2, unique=True))
def test_any_two_areas_get_safe_folders_of_their_own(names):
    first, second = (area_folder(Key(*name, "male", 2000)) for name in names)
    assert first != second
    assert re.fullmatch(r"areas/[a-z0-9][a-z0-9-]{1,50}", first)


def test_clean_counts_get_a_plain_verdict_and_the_warehouses_table(awkward):
    text = words(page(awkward, "clean", "rural"))
    ((quality, reason),) = awkward.rows("SELECT quality, reason FROM assessments WHERE area = 'clean'")
    assert f"{quality.capitalize()}: " in text
    assert reason in text
    assert "Use the standard table." in text
    assert "standard (recommended)" in text
    assert "clean.csv: a population with only a year is taken as counted on 1 July" in text
    assert "census.csv" not in text
    ((mx, qx, lx, ex),) = awkward.rows(
        "SELECT mx, qx, lx, ex FROM life_tables WHERE area = 'clean' AND recipe = 'standard' AND age = 60"
    )
    assert re.search(rf" 60 {mx:.6f} {qx:.6f} 0\.50 {lx:,.0f} \S+ \S+ \S+ {ex:.2f} ", text)


def test_grouped_ages_are_not_called_clean(awkward):
    text = words(page(awkward, "causes"))
    assert "preference for final digits cannot be measured" in text
    assert "<b>flu</b> 0 25.0 " in text


def test_a_heaped_census_alone(awkward):
    text = words(page(awkward, "census"))
    # A count raised by half stands 1.5 / 1.1 above the mean of its five ages.
    assert "ages ending in 0 hold 36% more" in text
    assert "there is a population but no deaths" in text
    assert "Life table" not in text


def test_deaths_alone_carry_their_warning_in_the_verdict(awkward):
    verdict = words(
        page(awkward, "burials", "total", "total", 1750, "parish")
        .split('id="verdict"')[1]
        .split("</section>")[0]
    )
    assert "The figures below are from the deaths_alone table" in verdict
    assert "constant for a lifetime" in verdict


def test_a_partial_table_without_a_year_has_no_life_expectancy(awkward):
    text = words(page(awkward, "partial", sex="total", year=None))
    assert "gives no life expectancy" in text
    assert "Life expectancy at" not in text
    assert "ages 20–54" in text


def test_a_given_table_has_no_counts(awkward):
    text = words(page(awkward, "given", sex="total", year=None))
    assert "without the counts behind it" in text
    # Everyone dies by 50 at an even pace, so those aged 10 have 20 years left.
    assert " 80,000 2,000 79,000 1,600,000 20.00 " in text


def test_the_index_tells_of_a_refused_file(awkward):
    text = words((awkward.root / "report" / "index.html").read_text("utf-8"))
    assert "1 file was refused" in text
    assert "This is a selection" not in text


def test_the_command_says_what_it_leaves_out(project):
    project.load(
        [
            row
            for area in "AB"
            for year in (2000, 2001)
            for row in made_up_rows(ABRIDGED, area=area, year=year)
        ]
    )
    arguments = ["report", "-w", str(project.root), "--area", "B", "--years", "2001", "--sex", "Male"]
    notice = "The filters keep 1 of the 4 populations."
    assert notice in CliRunner().invoke(app, arguments).stdout
    assert notice in (project.root / "report" / "index.html").read_text("utf-8")
    assert [path.name for path in project.root.glob("report/areas/*/2*.html")] == ["2001-male.html"]
    assert "Heaping was not looked for" in page(project, "B", year=2001)
    assert CliRunner().invoke(app, [*arguments, "--years", "soon"]).exit_code == 2


def catalogue_of(keys):
    connection = duckdb.connect()
    datasets, areas, strata, sexes, years = map(list, zip(*keys, strict=True))
    connection.execute(
        """CREATE TABLE life_tables AS
        SELECT unnest(?) AS dataset, unnest(?) AS area, unnest(?) AS stratum, unnest(?) AS sex,
            unnest(?) AS year""",
        [datasets, areas, strata, sexes, years],
    )
    connection.execute("CREATE TABLE series AS SELECT *, 'deaths' AS measure FROM life_tables")
    return connection


def grid_of(datasets, areas, years):
    names = [f"area {number:02}" for number in range(areas)]
    return [Key(*key) for key in product(datasets, names, ["total"], ("female", "male", "total"), years)]


def test_a_long_series_is_drawn_at_even_steps():
    with catalogue_of(grid_of("a", 1, range(1900, 2011))) as connection:
        selection = select_keys(connection, Filters())
        assert {key.year for key in selection.keys} == set(range(1900, 2011, 10))
        assert "draws 36 of 333 populations" in selection.notice
        everything = select_keys(connection, Filters(most_pages=None))
        assert (len(everything.keys), everything.notice) == (333, "")


@pytest.mark.parametrize(("datasets", "areas", "years"), [("ab", 50, 3), ("abc", 2, 40), ("a", 5, 3)])
def test_a_selection_is_full_and_has_every_dataset_and_the_latest_year(datasets, areas, years):
    with catalogue_of(grid_of(datasets, areas, range(2000, 2000 + years))) as connection:
        keys = select_keys(connection, Filters()).keys
    assert len(set(keys)) == 36
    assert {key.dataset for key in keys} == set(datasets)
    assert all(key._replace(year=1999 + years, sex="male") in keys for key in keys)


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        (Filters(areas=["area 00", "Area 01"]), "--area 'Area 01'. Choose from: 'area 01'"),
        (Filters(years=range(1990, 1991)), "from 2000 to 2001"),
    ],
)
def test_a_filter_that_matches_nothing_names_what_there_is(filters, message):
    with (
        catalogue_of(grid_of("a", 3, (2000, 2001))) as connection,
        pytest.raises(LifetabError, match=message),
    ):
        select_keys(connection, filters)


def test_matplotlib_is_loaded_only_for_figures_and_pyplot_never(awkward):
    code = f"""
import sys, lifetab.cli
lifetab.cli.app(["sql", "SELECT 1", "-w", {str(awkward.root)!r}], standalone_mode=False)
assert "matplotlib" not in sys.modules
from lifetab import plots
plots.pyramid(plots.select({str(awkward.root)!r}, area="census"))._repr_png_()
assert "matplotlib.pyplot" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
