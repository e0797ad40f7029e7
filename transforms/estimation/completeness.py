"""The completeness of adult death registration, by the death distribution methods.

All assume that completeness and census coverage do not vary with adult age, that ages are true, and
that all migration is recorded. None says anything of children. x+ sums from age x up.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts, common_grid
from lifetab.transforms.arrays import Floats, Ints, Mask, at_next_age, at_previous_age, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.age_trims import Trim, best_trims, mean_over
from lifetab.transforms.estimation.open_group import horiuchi_coale
from lifetab.transforms.findings import Finding, flag_rows

LOWEST_OPEN_AGE = 45


@dataclass(frozen=True)
class Balance:
    """Two censuses `years` apart, and the yearly deaths and net immigrants between, in five-year groups."""

    grid: AgeGrid
    first: Floats
    second: Floats
    years: Floats
    deaths: Floats
    migrants: Floats

    @classmethod
    def between(
        cls, first: Counts, second: Counts, years: Floats, deaths: Counts, migrants: Counts | None = None
    ) -> "Balance":
        """`deaths` and `migrants` are yearly means. The counts may have any bands that sum into fives."""
        if not (years > 0).all():
            raise LifetabError("The second census must come after the first. Check their dates.")
        grids = [counts.grid for counts in (first, second, deaths, migrants) if counts is not None]
        grid = five_year_groups(grids)
        if grid is None:
            raise LifetabError(
                f"Completeness needs five-year groups or finer from age 15, and an open group at "
                f"{LOWEST_OPEN_AGE} or above, not {'; '.join(dict.fromkeys(map(str, grids)))}."
            )
        moved = np.zeros((len(first), len(grid))) if migrants is None else migrants.on(grid)
        return cls(grid, first.on(grid), second.on(grid), years, deaths.on(grid), moved)

    @classmethod
    def at_census(cls, population: Counts, deaths: Counts) -> "Balance":
        """One census and a year's deaths around it, for `brass` and `preston_coale`."""
        return cls.between(population, population, np.ones(len(population)), deaths)

    def take(self, rows: Ints) -> "Balance":
        return Balance(self.grid, *(getattr(self, field.name)[rows] for field in fields(self)[1:]))

    @property
    def living(self) -> Floats:
        return np.sqrt(self.first * self.second)


def five_year_groups(grids: Sequence[AgeGrid]) -> AgeGrid | None:
    """The groups that the methods can use, open at 85 at the latest; None where the bands allow none."""
    shared = common_grid(grids)
    if shared is None or not shared.is_open:
        return None
    edges = set(shared.edges)
    last = next(age for age in range(15, 91, 5) if age not in edges or age == 90) - 5
    first = next(age for age in range(10, -6, -5) if age not in edges) + 5
    return AgeGrid(tuple(range(first, last + 1, 5)), is_open=True) if last >= LOWEST_OPEN_AGE else None


@dataclass(frozen=True)
class Line:
    """The points of a growth balance by age, and the line y = intercept + slope·x through those `used`."""

    x: Floats
    y: Floats
    used: Mask
    intercept: Floats
    slope: Floats
    r2: Floats


@dataclass(frozen=True)
class Completeness:
    method: str
    grid: AgeGrid
    completeness: Floats
    """The share of deaths registered, relative to the better census; for GGB-SEG, to the second."""
    rate_factor: Floats
    """What the rates from the deaths and censuses as reported must be multiplied by."""
    used: Mask
    findings: list[Finding]
    line: Line | None = None
    ratios: Floats | None = None
    """By age, the population implied by the deaths over that counted. It should be level."""
    coverage_ratio: Floats | None = None
    """The first census's coverage over the second's."""

    @property
    def first_group(self) -> Ints:
        return np.asarray(self.grid.ages[self.used.argmax(axis=1)])

    @property
    def last_group(self) -> Ints:
        return np.asarray(self.grid.ages[::-1][self.used[:, ::-1].argmax(axis=1)])


def ggb(balance: Balance, trim: Trim | None = None) -> Completeness:
    """Generalised growth balance (Hill 1987, Asian and Pacific Population Forum 1(3)).

    With N = √(P1(x+)·P2(x+)), y = [√(P1(x−5)·P2(x))/5 − (P2(x+) − P1(x+))/t + I(x+)]/N lies on a line
    a + b·D(x+)/N, with b the ratio of their standard deviations. The censuses' coverages have
    k1/k2 = e^(at), the larger being 1, and completeness is √(k1·k2)/b. Without a `trim`, the run of
    ages with the largest r² is used.
    """
    line = _growth_balance(balance, trim)
    drift = line.intercept * balance.years
    completeness = np.exp(-np.abs(drift) / 2) / line.slope
    findings = _failures("GGB", completeness)
    return Completeness(
        "ggb", balance.grid, completeness, line.slope, line.used, findings, line, None, np.exp(drift)
    )


def seg(balance: Balance, trim: Trim | None = None, open_ex: Floats | None = None) -> Completeness:
    """Synthetic extinct generations (Bennett and Horiuchi 1981, Population Index 47: 207-221).

    With G = √(P1·P2) and r = ln(P2/P1)/t − I/G, the birthdays at x are B(x) = B(x+5)·e^(5r) + D·e^(2.5r),
    from B = D·(e^(re) − (re)²/6) in the open group. Completeness is the mean of 2.5·(B(x) + B(x+5))/G.
    Without a `trim`, the run of ages with the most level ratios is used. Without `open_ex`, e is Horiuchi
    and Coale's, from the open group's corrected death rate. Any change in census coverage biases it.
    """
    change = ratio(balance.second, balance.first)
    growth = np.log(np.where(change > 0, change, np.nan)) / balance.years[:, None]
    return _generations("seg", balance, growth - ratio(balance.migrants, balance.living), trim, open_ex)


def ggb_seg(balance: Balance, trim: Trim | None = None, open_ex: Floats | None = None) -> Completeness:
    """SEG, once GGB has brought the first census to the coverage of the second.

    Hill, You and Choi (2009), Demographic Research 21: 235-254.
    """
    line = _growth_balance(balance, trim)
    coverage = np.exp(line.intercept * balance.years)
    found = seg(replace(balance, first=balance.first / coverage[:, None]), trim, open_ex)
    factor, findings = found.rate_factor * np.sqrt(coverage), _failures("GGB-SEG", found.completeness)
    return replace(
        found, method="ggb_seg", rate_factor=factor, findings=findings, line=line, coverage_ratio=coverage
    )


def brass(balance: Balance, trim: Trim | None = None) -> Completeness:
    """Brass's growth balance, for one census of a stable population (United Nations 1983, Manual X).

    √(P(x−5)·P(x))/(5·P(x+)) = r + b·D(x+)/P(x+). The intercept is the growth rate; completeness is 1/b.
    """
    line = _growth_balance(balance, trim)
    findings = _failures("Brass's method", line.slope)
    return Completeness("brass", balance.grid, 1 / line.slope, line.slope, line.used, findings, line)


def preston_coale(
    balance: Balance, trim: Trim | None = None, open_ex: Floats | None = None, growth: Floats | None = None
) -> Completeness:
    """SEG for one census of a stable population, by default at Brass's growth rate (Manual X)."""
    line = None
    if growth is None:
        line = _growth_balance(balance, trim)
        growth = line.intercept
    by_age = np.broadcast_to(growth[:, None], balance.deaths.shape)
    return replace(_generations("preston_coale", balance, by_age, trim, open_ex), line=line)


def _growth_balance(balance: Balance, trim: Trim | None) -> Line:
    first, second = sum_above(balance.first), sum_above(balance.second)
    living = np.sqrt(first * second)
    birthdays = np.sqrt(at_previous_age(balance.first) * balance.second) / 5
    birthdays[:, -1] = np.nan
    x = ratio(sum_above(balance.deaths), living)
    y = ratio(birthdays - (second - first) / balance.years[:, None] + sum_above(balance.migrants), living)

    def fit(used: Mask) -> Line:
        x_mean, y_mean = mean_over(x, used), mean_over(y, used)
        dx, dy = x - x_mean[:, None], y - y_mean[:, None]
        xx, xy, yy = (mean_over(product, used) for product in (dx * dx, dx * dy, dy * dy))
        slope = np.where(xy > 0, np.sqrt(ratio(yy, xx)), np.nan)
        return Line(x, y, used, y_mean - slope * x_mean, slope, ratio(xy * xy, np.where(xy > 0, xx * yy, 0)))

    return fit(best_trims(balance.grid, balance.grid.ages[1], trim, lambda used: -fit(used).r2, len(x)))


def _generations(
    method: str, balance: Balance, growth: Floats, trim: Trim | None, open_ex: Floats | None
) -> Completeness:
    grid, deaths, living = balance.grid, balance.deaths, balance.living

    def ratios_with(expectation: Floats) -> Floats:
        grown = growth[:, -1] * expectation
        birthdays = np.empty_like(deaths)
        birthdays[:, -1] = np.where(deaths[:, -1] == 0, 0, deaths[:, -1] * (np.exp(grown) - grown**2 / 6))
        for group in reversed(range(len(grid) - 1)):
            half = np.exp(2.5 * growth[:, group])
            birthdays[:, group] = (birthdays[:, group + 1] * half + deaths[:, group]) * half
        return ratio(2.5 * (birthdays + at_next_age(birthdays)), living)

    if open_ex is None:
        adults = (grid.ages >= 15) & (grid.ages < min(60, grid.edges[-1]))
        open_rate, open_ex = ratio(deaths[:, -1], living[:, -1]), np.zeros(len(deaths))
        for _ in range(20):
            corrected = ratio(open_rate, mean_over(ratios_with(open_ex), adults))
            open_ex = horiuchi_coale(corrected, growth[:, -1], grid.edges[-1])
            open_ex = np.where(open_ex < 100, open_ex, np.nan)
    ratios = ratios_with(open_ex)

    def unevenness(used: Mask) -> Floats:
        return mean_over((ratios - mean_over(ratios, used)[:, None]) ** 2, used)

    used = best_trims(grid, grid.ages[0], trim, unevenness, len(ratios))
    mean = mean_over(ratios, used)
    completeness = np.where(mean > 0, mean, np.nan)
    findings = _failures("SEG" if method == "seg" else "Preston and Coale's method", completeness)
    return Completeness(method, grid, completeness, 1 / completeness, used, findings, ratios=ratios)


def _failures(name: str, estimate: Floats) -> list[Finding]:
    return flag_rows(
        "error",
        "no_completeness",
        np.isnan(estimate),
        f"{name} gives no estimate: a count is missing or zero, or the deaths do not follow the population "
        "with age. Check the counts, or pool small areas.",
    )
