"""Rows of assessments: for each population the recipe to use, how far to trust it, and why."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.closures import closure_of
from lifetab.flows.steps.batch.defects import Defects, defects_of
from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import EVERY_ROW, Step, by_default
from lifetab.flows.steps.rates import exposure_findings
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.estimation.small_areas import THIN
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.life_tables.old_age import Closure
from lifetab.transforms.life_tables.recipes import REMEDIES

# Findings that leave a table untrustworthy, and those that only dent it.
_GRAVE = ("mortality_too_low", "deaths_exceed_exposure", "heaping_not_removed", "cohort_overdrawn")
_DENTS = (
    "rate_jumps",
    "population_not_mid_year",
    "old_age_fit_failed",
    "old_ages_pooled",
    "deaths_without_exposure",
)
# An estimate that is worth less than this in e_0, in years, is routine; a remedy never is.
_ROUTINE = 0.15
_NEVER_ROUTINE = ("heaping_removed", "smoothed_to_standard", "low_open_group", "exposure_estimated")
# From this age too few are left for a dent to matter.
_FEW_LEFT = 95
_Z = 1.959964


@dataclass
class _Verdicts:
    """Each later ruling overrules the earlier."""

    recipe: np.ndarray
    quality: np.ndarray
    reason: np.ndarray

    def rule(self, where: Mask, quality: str, reason: str | Callable[[int], str]) -> None:
        self.quality[where] = quality
        self.reason[where] = (
            reason if isinstance(reason, str) else [reason(row) for row in np.flatnonzero(where).tolist()]
        )

    def follow(self, finding: Finding, among: Mask, quality: str) -> None:
        kept = np.flatnonzero(among[finding.rows])
        self.quality[finding.rows[kept]] = quality
        self.reason[finding.rows[kept]] = [
            finding.messages[place].split(". ")[0].rstrip(".") + "." for place in kept.tolist()
        ]


def _headline(closure: Closure, size: int) -> tuple[Floats, Floats]:
    """Life expectancy at the first age, and its standard error; NaN without a whole table."""
    ex, se = np.full((2, size), np.nan)
    for part in closure.parts:
        ex[part.rows], se[part.rows] = part.tables.ex[:, 0], part.ex_se[:, 0]
    return ex, se


def _choose(closures: dict[str, Closure], defects: Defects) -> np.ndarray:
    """The recipe for the gravest defect, if it has a table. Never `adjusted`: migration can mimic that."""
    size = len(defects.heaped)
    calls = {
        "standard": np.ones(size, dtype=bool),
        "deheaped": defects.heaped,
        "reclosed": defects.overstated,
        "topals": defects.thin,
    }
    chosen = np.full(size, None, dtype=object)
    for name, is_called in calls.items():
        for part in closures[name].parts if name in closures else ():
            chosen[part.rows[is_called[part.rows]]] = name
    return chosen


def _judge_table(verdicts: _Verdicts, own: Mask, findings: list[Finding], se: Floats) -> None:
    """By what was estimated in the chosen table, the largest error speaking for all, and by its warnings."""
    variance, largest = np.zeros(len(own)), np.full(len(own), -1.0)
    for finding in findings:
        if finding.code == "slight_heaping":
            verdicts.follow(finding, own, "good")
    for finding in findings:
        if finding.severity == "warning" and finding.code in _DENTS:
            matters = own.copy()
            matters[finding.rows] &= True if finding.ages is None else finding.ages < _FEW_LEFT
            verdicts.follow(finding, matters, "fair")
    for finding in findings:
        if finding.e0_errors is not None:
            errors = np.full(len(own), np.nan)
            errors[finding.rows] = finding.e0_errors
            variance += np.nan_to_num(errors**2)
            weight = errors + se * (finding.code == "smoothed_to_standard")
            speaks = (weight > largest) & ((errors >= _ROUTINE) | (finding.code in _NEVER_ROUTINE))
            verdicts.follow(finding, own & speaks, "fair")
            largest = np.where(speaks, weight, largest)
    margin = _Z * np.sqrt(variance + np.nan_to_num(se**2))
    reasons = verdicts.reason.copy()
    verdicts.rule(
        own & (largest >= 0) & (margin > 1),
        "poor",
        lambda row: f"{reasons[row].rstrip('.')}; life expectancy may be {margin[row]:.1f} years off.",
    )
    for finding in findings:
        if finding.severity == "warning" and finding.code in _GRAVE:
            verdicts.follow(finding, own, "poor")


def _judge_defects(verdicts: _Verdicts, defects: Defects, has_adjusted: Mask) -> None:
    """By the defects that the chosen recipe leaves untreated."""
    recipe, share = verdicts.recipe, defects.completeness[0]
    untreated = {
        "There are too few deaths to trust the rates at each age": (defects.deaths < THIN)
        & (recipe != "topals"),
        "Ages are heaped on round numbers": defects.heaped & (recipe == "standard"),
        "Old ages are overstated": defects.overstated & (recipe != "reclosed"),
    }
    for defect, where in untreated.items():
        verdicts.rule(
            where & (verdicts.quality != "poor"),
            "poor",
            f"{defect}, and no recipe that was built treats that.",
        )

    verdicts.rule(
        defects.overcomplete & (recipe != "reclosed"),
        "poor",
        lambda row: (
            f"Adult deaths are {share[row] - 1:.0%} more than the two censuses imply, so those missed people "
            "or ages are overstated."
        ),
    )

    def beside(row: int) -> str:
        return ", so life expectancy is too high" + "; the recipe adjusted corrects for that" * int(
            has_adjusted[row]
        )

    verdicts.rule(
        defects.infants_missing, "poor", lambda row: f"Most infant deaths are missing{beside(row)}."
    )
    verdicts.rule(
        defects.incomplete,
        "poor",
        lambda row: f"Only about {share[row]:.0%} of adult deaths seem to be registered{beside(row)}.",
    )


def _assess(bench: Workbench, populations: Populations) -> None:
    size, defects = len(populations.keys), defects_of(bench, populations)
    closures = {name: closure_of(bench, name, populations) for name in candidates(bench.settings)}
    verdicts = _Verdicts(_choose(closures, defects), *np.empty((2, size), dtype=object))
    is_checked = np.isfinite(defects.two_censuses[0])
    verdicts.rule(is_checked, "good", "No defect was found in the counts.")
    verdicts.rule(
        ~is_checked,
        "good",
        "No defect was found, though one census cannot show that all deaths are registered.",
    )
    e0 = np.full(size, np.nan)
    for name, closure in closures.items():
        if (own := verdicts.recipe == name).any():
            ex, se = _headline(closure, size)
            e0[own] = ex[own]
            _judge_table(verdicts, own, exposure_findings(bench, populations) + closure.findings, se)
    corrected = _headline(closures.get("adjusted", Closure()), size)[0]
    _judge_defects(verdicts, defects, np.isfinite(corrected))
    for finding in closures["standard"].findings:
        if finding.code in ("no_table", "partial_table"):
            verdicts.follow(finding, np.isnan(e0), "poor")
    keys = populations.keys
    for column in ("recipe", "quality", "reason"):
        keys = keys.append_column(column, pa.array(getattr(verdicts, column), pa.string()))
    is_lacking = defects.incomplete | defects.infants_missing
    bench.results.add("assessments", keys, e0_if_adjusted=np.where(is_lacking, corrected, np.nan)[:, None])
    bench.results.report(populations.keys, _warnings(defects, verdicts))


def _warnings(defects: Defects, verdicts: _Verdicts) -> list[Finding]:
    """The defects that no other step reports."""
    share = defects.completeness[0]
    return [
        *flag_rows(
            "warning",
            "deaths_incomplete",
            defects.incomplete,
            lambda row: (
                f"Only about {share[row]:.0%} of adult deaths seem to be registered. Migration can give "
                "the same sign: look at the completeness table and its plot before you use adjusted."
            ),
        ),
        *flag_rows(
            "warning",
            "infant_deaths_missing",
            defects.infants_missing,
            "Infant deaths are far too few for the mortality at later ages. The recipe adjusted models them.",
        ),
        *flag_rows(
            "warning",
            "ages_overstated",
            defects.overstated,
            "Death rates at the oldest ages are far too low for those at 60-79, as when ages are overstated. "
            "Prefer the recipe reclosed.",
        ),
    ]


def build_assessments(bench: Workbench) -> None:
    for populations in bench.populations:
        if populations.observed:
            _assess(bench, populations)
        else:
            reason = "The deaths and the population have no age band in common."
            nothing = pa.nulls(len(populations.keys), pa.string())
            keys = populations.keys.append_column("recipe", nothing)
            bench.results.add("assessments", keys, quality="poor", reason=reason, e0_if_adjusted=np.nan)


def candidates(settings: Settings) -> list[str]:
    """The built-in recipes that a default run builds."""
    names = ("standard", "deheaped", *filter(settings.is_remedy, REMEDIES))
    return [name for name in names if name == "standard" or settings.builds_by_default(name)]


def steps(settings: Settings) -> Iterator[Step]:
    is_default = settings.builds_by_default("standard")
    yield Step(
        "assess",
        build_assessments,
        {"assessments": EVERY_ROW},
        needs=("completeness", *(f"recipe:{name}" for name in candidates(settings))),
        wanted=by_default(is_default),
        about="the quality of each population, and its recommended recipe",
        # Heaping was all the assessment that format 2 had.
        follows="heaping" if is_default else None,
    )
