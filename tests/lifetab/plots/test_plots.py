"""The figures draw the numbers that were put in."""

import io
import math

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from lifetab import LifetabError, plots
from lifetab.plots.canvas import line_style, plain
from workspaces import ABRIDGED, Project, made_up_rows, without

OF_A_POPULATION = (
    plots.pyramid,
    plots.digit_preference,
    plots.graduation,
    plots.ripple,
    plots.death_rates,
    plots.law_fits,
    plots.lexis_surface,
    plots.saura_areas,
    plots.survivors,
    plots.life_expectancy,
    plots.trend,
)
HOSTILE = r"$\nothing$ <b>"
WAVE = 0.05


def constant_rate(rate, **key):
    return [row | {"population": 10_000, "deaths": 10_000 * rate} for row in made_up_rows(**key)]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("plots"))
    rows = [
        *constant_rate(0.02, area="flat"),
        *constant_rate(0.04, area="flat", year=2002),
        *made_up_rows(area=HOSTILE),
        *made_up_rows(area=HOSTILE, year=2001),
        *made_up_rows(ABRIDGED, area="grouped"),
        *made_up_rows(ABRIDGED, area="grouped", sex="female"),
    ]
    wavy = [
        row | {"population": 10_000 * (1 + WAVE * math.cos(2 * math.pi * age / 10))}
        for age, row in enumerate(without(made_up_rows(area="wavy"), "deaths"))
    ]
    project.settings('graduations = ["wittstein", "sprague"]\n[recipes."_$x^$"]\ngraduation = "wittstein"')
    project.run(project.write("counts.csv", rows), project.write("wavy.csv", wavy), laws=["gompertz"])
    return project.root


def line(plot, label):
    (found,) = (one for one in plot.axes[0].lines if one.get_label().strip() == label)
    return dict(zip(*found.get_data(), strict=True))


@pytest.mark.parametrize("draw", OF_A_POPULATION)
def test_a_figure_is_labelled_keeps_names_as_text_and_leaves_the_style_alone(root, draw):
    with matplotlib.rc_context({"svg.fonttype": "none", "lines.linewidth": 7}):
        before = dict.copy(matplotlib.rcParams)
        plot = draw(plots.select(root, area=HOSTILE, year=2000))
        plot.savefig(image := io.StringIO(), format="svg")
        assert dict.copy(matplotlib.rcParams) == before
    assert isinstance(plot, Figure)
    assert r"$\nothing$ &lt;b&gt;" in image.getvalue()
    assert plot.axes[-1].get_xlabel()
    assert all(axes.get_ylabel() for axes in plot.axes)
    assert plot.caption
    assert HOSTILE in plot.alt
    assert ("_$x^$" in image.getvalue()) == (
        draw in (plots.death_rates, plots.survivors, plots.life_expectancy)
    )


def test_a_constant_rate_gives_exponential_survival(root):
    flat = plots.select(root, area="flat", year=2000)
    assert line(plots.death_rates(flat), "Observed")[40] == pytest.approx(20)
    label = "standard (recommended)"
    assert line(plots.survivors(flat), label)[50] == pytest.approx(100_000 / math.e, rel=1e-3)
    assert "reach age 35" in plots.survivors(flat).caption
    assert line(plots.life_expectancy(flat), label)[30] == pytest.approx(50, rel=1e-3)
    assert line(plots.trend(flat), "Males") == pytest.approx({2000: 50, 2002: 25}, rel=1e-3)


def test_the_lexis_surface_leaves_a_missing_year_blank(root):
    (image,) = plots.lexis_surface(plots.select(root, area="flat", year=2000)).axes[0].images
    assert image.get_array()[40].tolist() == [pytest.approx(20), None, pytest.approx(40)]
    assert image.get_extent() == [1999.5, 2002.5, -0.5, 99.5]


def test_residuals_are_poisson_deviances(root):
    plot = plots.law_fits(plots.select(root, area=HOSTILE, year=2000))
    row = made_up_rows()[30]
    deaths, expected = row["deaths"], row["population"] * line(plot, "gompertz")[30] / 1000
    deviance = 2 * (deaths * math.log(deaths / expected) - (deaths - expected))
    assert plot.axes[1].lines[0].get_xydata()[0] == pytest.approx([30, math.sqrt(deviance)])


def test_wittstein_keeps_its_share_of_a_ten_year_wave(root):
    # The gain of the weights 5, 4, 3, 2, 1 over 25 at a period of ten years.
    gain = (5 + 2 * sum((5 - step) * math.cos(2 * math.pi * step / 10) for step in range(1, 5))) / 25
    wavy = plots.select(root, area="wavy")
    assert line(plots.graduation(wavy, methods=["wittstein"]), "wittstein")[40] == pytest.approx(
        10_000 * (1 + gain * WAVE)
    )
    plot = plots.ripple(wavy)
    digits = [int(label.get_text()) for label in plot.axes[0].get_xticklabels()]
    wave = [1000 * gain * WAVE * math.cos(2 * math.pi * digit / 10) for digit in digits]
    assert list(line(plot, "wittstein").values()) == pytest.approx(wave)


def test_wide_bands_are_drawn_per_year_of_age(root):
    both = plots.select(root, area="grouped", sex="total")
    count = made_up_rows(ABRIDGED)[2]["population"]
    sides = {side.get_label(): side.get_data().values[2] for side in plots.pyramid(both).axes[0].patches}
    assert sides == {"Males": -count / 5, "Females": count / 5}
    (observed,) = plots.graduation(both, methods=["sprague"]).axes[0].collections
    assert observed.get_segments()[2].tolist() == [[4.5, 2 * count / 5], [9.5, 2 * count / 5]]
    assert "in the open age group" in plots.pyramid(both).caption


def test_infant_deaths_above_the_scale_are_given_in_words(root):
    plot = plots.graduation(plots.select(root, area=HOSTILE, year=2000), "deaths")
    infants = made_up_rows()[0]["deaths"]
    assert plot.axes[0].get_ylim()[1] < infants
    assert f"{infants:,.0f} at age 0" in plot.caption


@pytest.mark.parametrize("draw", OF_A_POPULATION[4:])
def test_a_census_alone_has_nothing_on_mortality(root, draw):
    with pytest.raises(plots.NothingToPlot):
        draw(plots.select(root, area="wavy"))


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ({"area": "flat"}, "Give year= too: '2000', '2002'"),
        ({"area": "flot"}, "area='flot'. There are: 'flat'"),
        ({"area": "flat", "year": 2001}, "year=2001. There are: '2000', '2002'"),
    ],
)
def test_select_says_how_to_get_one_population(root, key, message):
    with pytest.raises(LifetabError, match=message):
        plots.select(root, **key)


def test_an_unbuilt_graduation_is_refused(root):
    with pytest.raises(LifetabError, match="--graduation"):
        plots.graduation(plots.select(root, area="wavy"), methods=["karup"])


def test_the_early_figures_match_the_papers():
    assert line(plots.early_survivors(), "De Moivre")[48] == pytest.approx(500)
    assert line(plots.early_survivors(0), "Graunt")[16] == pytest.approx(400)
    assert "De Witt" in plots.early_survivors(0).caption
    states = plots.bernoulli_states()
    assert line(states, "Never infected")[1] == pytest.approx(896, abs=1)
    assert line(states, "Without smallpox")[1] == pytest.approx(1017.1, abs=0.1)
    assert line(plots.lambert_survivors(), "Without smallpox")[1] == pytest.approx(13_591, abs=1)


def test_no_two_of_many_lines_look_alike():
    looks = [(style["color"], style["linestyle"]) for style in map(line_style, range(40))]
    assert len(set(looks)) == 40
    assert np.unique([str(dashes) for _, dashes in looks[:6]]).size == 6


@given(st.text(max_size=200))
def test_any_name_becomes_one_short_printable_line(name):
    shown = plain(f"{name}, 1920")
    assert shown.isprintable()
    assert len(shown) <= 58
    assert shown.endswith("1920")
