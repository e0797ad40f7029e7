"""Figures of the early tables and of the papers' printed results. They need no warehouse."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba

from lifetab.flows.steps.history.reproductions import early_tables as early
from lifetab.flows.steps.history.reproductions import reproduce
from lifetab.flows.steps.history.reproductions.figures import KINDS
from lifetab.plots.canvas import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    VERMILION,
    Plot,
    dots,
    line_style,
    log_ticks,
    new_plot,
)
from lifetab.plots.lookup import choices
from lifetab.plots.population import column
from lifetab.raw.bundled import load_table
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.history.bernoulli import bernoulli
from lifetab.transforms.history.double_decrement import survivors_without

TABLE_NAMES = {
    "graunt": "Graunt",
    "de_witt": "De Witt",
    "halley": "Halley",
    "halley_survivors": "Halley as survivors",
    "breslau_deaths": "Breslau’s deaths",
    "de_moivre": "De Moivre",
    "deparcieux": "Deparcieux",
    "lambert": "Lambert",
}
_AUTHORS = ("halley", "graunt", "de_witt", "de_moivre", "deparcieux", "lambert")
_RING: dict[str, Any] = {
    "linestyle": "",
    "marker": "o",
    "markersize": 4,
    "markerfacecolor": "none",
    "markeredgewidth": 0.8,
}


def early_survivors(from_age: int = 10, tables: Sequence[str] = _AUTHORS) -> Plot:
    """The early survival curves together, each from 1,000 alive at `from_age`."""
    known = early.early_tables()
    if unknown := [name for name in tables if name not in known]:
        raise LifetabError(
            f"There is no early table {unknown[0]!r}. Choose from: {choices(known, unknown[0])}."
        )
    plot = new_plot()
    (axes,) = plot.panels("Exact age", "Survivors of 1,000")
    drawn, absent = [], []
    for position, name in enumerate(tables):
        table = known[name].tables
        ages, living = table.grid.ages.astype(float), table.lx[0]
        if not table.grid.is_open:
            ages, living = (
                np.append(ages, table.grid.edges[-1]),
                np.append(living, living[-1] - table.dx[0, -1]),
            )
        start = np.interp(from_age, ages, living, left=0, right=0)
        if not start > 0:
            absent.append(TABLE_NAMES[name])
            continue
        later = ages > from_age
        curve = [from_age, *ages[later]], [1000, *(1000 * living[later] / start)]
        axes.plot(*curve, **line_style(position), label=TABLE_NAMES[name])
        drawn.append(TABLE_NAMES[name])
    if not drawn:
        raise LifetabError(f"None of these tables has survivors at age {from_age}. Give another from_age.")
    axes.set_ylim(0, 1030)
    return plot.finish(
        "The first life tables",
        f"Survivors from {f'age {from_age}' if from_age else 'birth'}",
        f"A falling curve for each of {', '.join(drawn)}.",
        [
            f"Each table is scaled to 1,000 alive at age {from_age}, and is straight between its own ages.",
            f"Not drawn, since they do not cover that age: {', '.join(absent)}." if absent else "",
        ],
    )


def early_expectations() -> Plot:
    """The Roman rules and the first measured expectations of life, beside Halley's."""
    plot = new_plot()
    (axes,) = plot.panels("Exact age", "Years left")
    halley = early.early_tables()["halley"].tables
    axes.plot(halley.grid.ages, halley.ex[0], **line_style(0), label="Halley")
    sources = early.early_expectations().groupby(["source", "sex"], sort=False)
    for position, ((source, sex), rows) in enumerate(sources, start=1):
        label = str(source).capitalize() + (f", {sex}s" if source == "stockholm" else "")
        steps = "steps-post" if source == "ulpian" else "default"
        axes.plot(rows["age"], rows["ex"], **line_style(position), drawstyle=steps, label=label)
    axes.set_ylim(bottom=0)
    return plot.finish(
        "Early expectations of life",
        "From Roman law to the eighteenth century",
        "Years left by age, for Halley, Ulpian, Macer, Stockholm, monks and nuns.",
        [
            "Ulpian’s and Macer’s are rules for valuing a legacy. Stockholm’s are Price’s, and those of",
            "the monks and nuns are Deparcieux’s.",
        ],
    )


def bernoulli_states() -> Plot:
    """Bernoulli's survivors with and without smallpox, and those who have not yet had it."""
    model = bernoulli(early.early_tables()["halley_survivors"].tables, year_by_year=True)
    printed = load_table("bernoulli_table_2")
    ages, scale = model.natural.grid.ages, early.BERNOULLI_BIRTHS / model.natural.lx[0, 0]
    plot = new_plot()
    (axes,) = plot.panels("Exact age", "Survivors of 1,300 births")
    curves = {"With smallpox": model.natural.lx, "Without smallpox": model.without.lx}
    for position, (label, living) in enumerate((curves | {"Never infected": model.never_infected}).items()):
        axes.plot(ages, scale * living[0], **line_style(position), label=label)
    axes.fill_between(
        ages, *(scale * living[0] for living in curves.values()), color=VERMILION, alpha=0.12, lw=0
    )
    sparse = printed.iloc[::2]
    axes.plot(sparse["age"], sparse["survivors_without_smallpox"], color=INK, **_RING, label="As printed")
    axes.set_ylim(bottom=0)
    return plot.finish(
        "Bernoulli’s two states",
        "Halley’s table with and without smallpox (1760)",
        "Survivors by age in the natural state and without smallpox; nearly all are infected by 25.",
        [
            "Each year smallpox infects 1 in 8 of those who have not had it, and kills 1 in 8 of them.",
            "The lines are recomputed from Halley’s column.",
            "The rings are every second age of Bernoulli’s Table 2.",
        ],
    )


def lambert_survivors() -> Plot:
    """Lambert's survivors with and without smallpox (§§133-137), as printed and recomputed."""
    observed, printed = load_table("lambert_133"), load_table("lambert_137")
    living = column(observed, "living")
    without = survivors_without(living[None], column(observed, "smallpox_deaths")[None, 1:])[0]
    # The last row is the end of life, and has no age.
    ages, his = column(observed, "age")[:-1], column(printed, "living_without_smallpox")[:-1]
    plot = new_plot()
    (axes,) = plot.panels("Exact age", f"Survivors of {living[0]:,.0f} births")
    axes.plot(ages, living[:-1], **line_style(0), label="With smallpox")
    axes.plot(ages, without[:-1], **line_style(1), label="Without smallpox")
    axes.plot(ages, his, color=INK, **_RING, label="As printed")
    axes.set_ylim(bottom=0)
    return plot.finish(
        "Lambert’s removal of smallpox",
        "From smallpox deaths at The Hague (1772)",
        "Survivors to age 50 with and without smallpox.",
        [
            "Lambert takes the smallpox deaths at each age from a register,",
            "where Bernoulli assumed constant risks.",
            f"Without smallpox he leaves {his[-1]:,.0f} alive at {ages[-1]:.0f};",
            f"carried through without his slips of arithmetic, the figure is {without[-2]:,.0f}.",
        ],
    )


def lambert_immunity() -> Plot:
    """The immune and the never infected in Lambert's two examples (§146 and §150), as printed."""
    example, equal = load_table("lambert_146"), load_table("lambert_150")
    plot = new_plot()
    (axes,) = plot.panels("Exact age", "Children alive")
    ages, living, never = (column(example, name) for name in ("age", "living", "never_infected"))
    axes.fill_between(ages, never, living, color=to_rgba(GREEN, 0.18), linewidth=0, label="Immune, §146")
    axes.plot(ages, living, **line_style(0), label="All living")
    axes.plot(ages, never, **line_style(1), label="Never infected, §146")
    axes.plot(equal["age"], equal["never_infected"], **line_style(3), label="Never infected, §150")
    axes.set_ylim(bottom=0)
    return plot.finish(
        "Lambert’s immune children",
        "Two assumptions about infection (1772)",
        "The living to age 10, divided into the immune and the never infected.",
        [
            "As printed. §146 rests on infections that Lambert made up as an example. §150 assumes that the",
            "risk of catching smallpox equals the risk of dying of it once caught.",
        ],
    )


def printed_against_computed() -> Plot:
    """Every printed figure's distance from ours, in units of its tolerance."""
    rows = reproduce().to_pandas()
    sources = list(rows["source"].unique())
    gaps = (rows["printed"] - rows["computed"]).abs().to_numpy()
    tolerances = column(rows, "tolerance")
    floor = 0.01
    distance = np.maximum(gaps / np.where(tolerances > 0, tolerances, 1), floor)
    order = rows.groupby("source", sort=False)["item"]
    along = rows["source"].map(sources.index) + 0.8 * (
        (order.cumcount() + 0.5) / order.transform("size") - 0.5
    )
    plot = new_plot()
    (axes,) = plot.panels("Source", "Gap ÷ tolerance")
    axes.set_yscale("log")
    styles = {
        "independent": dots(BLUE, 3),
        "after_erratum": dots(INK, 4) | {"marker": "s"},
        "circular": dots(MUTED, 3) | {"marker": "D"},
        "slip": dots(VERMILION, 5) | {"marker": "^"},
        "carried_slip": dots(VERMILION, 3) | {"marker": "v"},
        "differs": dots(INK, 6) | {"marker": "X"},
    }
    for kind, style in styles.items():
        if (chosen := (rows["kind"] == kind).to_numpy()).any():
            label = f"{KINDS[kind].capitalize()} ({chosen.sum()})"
            axes.plot(along[chosen], distance[chosen], **style, label=label)
    axes.axhline(1, color=MUTED, linewidth=0.9)
    axes.set_xticks(range(len(sources)), sources)
    axes.set_xlim(-0.5, len(sources) - 0.4)
    log_ticks(axes.yaxis)
    return plot.finish(
        "Printed against computed",
        f"{len(rows)} figures from the papers",
        f"A dot for each figure; {(rows['kind'] == 'independent').sum()} agree as independent checks.",
        [
            "On or below the line at 1, the gap is within the tolerance.",
            f"Gaps under {floor} of the tolerance are drawn at {floor}.",
        ],
    )
