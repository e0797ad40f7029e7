"""How well deheap recovers counts, under simulated misreporting and on a reference folder's real series.

python benchmarks/deheaping_counts.py [FOLDER with heaping/cases.csv and real/hmd-spain]

The simulated countries are ten of ten million, with sharp slumps of births; half of the old misreport,
except in the first two rows.

deheap's constants were chosen on simulated misreporting of UN populations, German deaths and simulated
countries, and on real counts of India, the Philippines and Spain in other years. Spain 1920-21 was in view
while its form was designed. The test of digits, the usual shapes by age of the share and the trend, and the
handling of favourite ages were set with the Australian cases and these simulations in view.

In Spain, Whipple's index was 132-136 on 1 January 1921, 87-88 a year before (the peaks then stand on 9 and
4) and 132-144 in the deaths of 1920. The ripple falls less than the ten-year wave, and from Saura's line at
13-82 hardly or not at all for the men: the counts drop sharply after age 18, and deheap keeps much of that.
The bundled census ends at 69, so the drop weighs more there.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import lifetab
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.diagnostics.heaping import whipple
from lifetab.transforms.diagnostics.ripple import ripple, ten_year_wave
from lifetab.transforms.estimation.simulation import DIGIT_PULL, GRID, misreporting, simulate_years

METHODS = ("wittstein", "united_nations", "deheap")


def error(reported: Floats, true: Floats, method: str) -> Floats:
    gaps = np.abs(lifetab.graduate(reported, method, negative_splits="monotone") - true)
    return np.asarray(100 * gaps[:, 15:80].sum(axis=1) / true[:, 15:80].sum(axis=1))


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|")


def simulated() -> None:
    rng, stay = np.random.default_rng(2), np.eye(len(GRID))

    def reweighted(weights: Floats) -> Floats:
        chances = misreporting(0.5) * np.where(stay, 1, weights)
        return np.asarray(chances / chances.sum(axis=1, keepdims=True))

    mechanisms = {
        "light": misreporting(0.12),
        "heavy": misreporting(0.8),
        "peaks on 9 and 4": misreporting(0.5, np.roll(DIGIT_PULL, -1).tolist()),
        "even digits": misreporting(0.5, (3, 1) * 5),
        "narrow": misreporting(0.5, spread=1),
        "wide": misreporting(0.5, spread=5),
        "mostly upwards": reweighted(np.where(GRID.ages[:, None] < GRID.ages, 1.3, 0.7)),
        "quirks at single ages": reweighted(rng.lognormal(0, 0.2, len(GRID))),
        "stops at 65": np.where(GRID.ages[:, None] < 65, misreporting(0.5), stay),
    }
    year = next(simulate_years(rng, 10, 1, 1e7))
    truths = {"population": year.start, "deaths": year.lower + year.upper}
    row("Simulated", *(f"{measure}, {method}" for measure in truths for method in METHODS[1:]))
    for name, chances in mechanisms.items():
        pairs = [
            (rng.multinomial(true, chances).sum(axis=1)[:, :100], true[:, :100]) for true in truths.values()
        ]
        row(name, *(error(*pair, method).mean() for pair in pairs for method in METHODS[1:]))


def australia(folder: Path) -> None:
    table = pd.read_csv(folder / "heaping/cases.csv")
    true, reported = (table.pivot(index="case", columns="age", values=name) for name in ("true", "reported"))
    name = true.index.str.split("-").str
    columns = [(kind, level) for kind in ("population", "deaths") for level in ("light", "medium", "heavy")]
    row("Australia", *map(" ".join, columns), "all")
    for method in METHODS:
        errors = pd.Series(error(reported.to_numpy(), true.to_numpy(), method))
        row(method, *errors.groupby([name[0], name[3]]).mean()[columns], errors.mean())
    clean = true[(name[0] == "population") & (name[1].astype(int) >= 1975)].to_numpy()
    print(f"deheap changes the true populations from 1975 on by {error(clean, clean, 'deheap').max():.2f}%.")


def ripples(values: Floats) -> dict[str, Floats]:
    """Of single ages from 0, per thousand."""
    counts = Counts(AgeGrid.single_ages(0, values.shape[1], is_open=False), values)
    found = {
        f"ten-year wave, {a}-{b}": ten_year_wave(counts, a, b).value
        for a, b in ((15, 79), (20, 69), (23, 62))
    }
    means = np.array([np.convolve(series, np.r_[1, np.full(9, 2), 1] / 20, "same") for series in values])
    for first, last in ((13, 72), (20, 69), (23, 62)):
        ratios = (values[:, first : last + 1] / means[:, first : last + 1]).reshape(len(values), -1, 10)
        found[f"ratio to the ten-year mean, {first}-{last}"] = 1000 * np.ptp(ratios.mean(axis=1), axis=1)
    return found | {
        "ripple, 13-82": ripple(counts).value,
        "ripple, 18-87": ripple(counts, 18, 87).value,
        "straight line, 13-82": ripple(counts, straight=True).value,
        "straight line, 5-104": ripple(counts, 5, 104, straight=True).value,
    }


def spain(folder: Path) -> None:
    table = pd.read_csv(folder / "real/hmd-spain/population.csv").query(
        "date in ('1921-01-01', '1920-01-01')"
    )
    table = table[table.age != "110+"].astype({"age": int})
    counts = table.pivot(index=["date", "sex"], columns="age", values="population").iloc[[2, 3, 0, 1]]
    values, ages = counts.to_numpy(), np.arange(110)
    curves = [np.polynomial.Polynomial.fit(ages[:100], np.log(v), 7, w=np.sqrt(v)) for v in values[:, :100]]
    deheaped = lifetab.graduate(values, "deheap")
    smooth = ripples(np.exp([curve(ages.clip(0, 100)) for curve in curves]))
    ours, classical = ripples(deheaped), ripples(lifetab.graduate(values, "wittstein", ends="observed"))
    row("Spain: deheap / wittstein / a smooth curve", *map(" ".join, counts.index))
    for name in ours:
        cells = zip(ours[name], classical[name], smooth[name], strict=True)
        row(name, *(f"{a:.0f} / {b:.0f} / {c:.0f} ({a / b:.2f})" for a, b, c in cells))
    row("whipple", *whipple(Counts(AgeGrid.single_ages(0, 110, is_open=False), deheaped)).value)


if __name__ == "__main__":
    simulated()
    for given in sys.argv[1:2]:
        australia(Path(given))
        spain(Path(given))
