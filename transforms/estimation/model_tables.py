"""Model life tables: the log-quadratic model, and Brass's logit relation to a standard."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.log_quadratic_coefficients import COEFFICIENTS
from lifetab.transforms.estimation.roots import find_roots
from lifetab.transforms.estimation.single_rates import single_age_log_rates
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.life_tables.identities import Tables, tables_from_rates
from lifetab.transforms.life_tables.separation import child_ax, infant_ax

MODEL_GRID = AgeGrid((0, 1, *range(5, 111, 5)), is_open=True)
FITTED_Q5, USUAL_K = (0.003, 0.42), 4
# Below this 5q0 the parabolas of young adults turn upward, and a level no longer names one table.
_H_RANGE, _K_RANGE = np.log([0.0005, 0.8]), (-30, 15)
_BY_SEX = np.array([COEFFICIENTS[sex] for sex in ("female", "male", "total")])[:, :, 1:]
# Ages 15-59, and the neighbours that their a_x depend on.
_ADULT_GRID, _ADULT_GROUPS = AgeGrid(tuple(range(10, 66, 5)), is_open=False), slice(2, 13)


def _sex(male_share: Floats) -> Ints:
    return np.where(male_share == 0, 0, np.where(male_share == 1, 1, 2))


@dataclass(frozen=True)
class LogQuadratic:
    """ln m = a + b·h + c·h² + v·k, with h = ln 5q0 (Wilmoth et al. 2012, Population Studies 66: 1-28).

    k is the excess of adult mortality over what is usual at that child mortality. A `male_share` other
    than 0 or 1 takes the coefficients of both sexes together. `q1`, if given, replaces the model's 1q0.
    """

    male_share: Floats
    h: Floats
    k: Floats
    q1: Floats | None = None

    def _formula(self, groups: slice) -> Floats:
        sex = _sex(self.male_share)
        terms = np.column_stack([np.ones(len(sex)), self.h, self.h**2, self.k])
        rates = np.empty((len(sex), len(_BY_SEX[0, groups])))
        for own in np.unique(sex):
            rates[sex == own] = np.exp(terms[sex == own] @ _BY_SEX[own, groups].T)
        return rates

    @cached_property
    def m0(self) -> Floats:
        if self.q1 is None:
            return self._formula(slice(1))[:, 0]
        m0 = self.q1
        # a_0 is written in m_0; each turn gains over a digit.
        for _ in range(12):
            m0 = self.q1 / (1 - (1 - infant_ax(m0, self.male_share)) * self.q1)
        return m0

    @property
    def infant_q(self) -> Floats:
        return self.m0 / (1 + (1 - infant_ax(self.m0, self.male_share)) * self.m0)

    @property
    def child_q(self) -> Floats:
        """4q1 = 1 − (1 − 5q0)/(1 − 1q0)."""
        q4 = 1 + np.expm1(self.h) / (1 - self.infant_q)
        return np.where(q4 > 0, q4, np.nan)

    @property
    def child_m(self) -> Floats:
        q4 = self.child_q
        return q4 / (4 - (4 - child_ax(self.m0, self.male_share)) * q4)

    @cached_property
    def tables(self) -> Tables:
        """On `MODEL_GRID`."""
        rates = np.column_stack([self.m0, self.child_m, self._formula(slice(1, None))])
        return tables_from_rates(rates, MODEL_GRID, self.male_share)

    @property
    def adult_q(self) -> Floats:
        """45q15."""
        adults = tables_from_rates(self._formula(_ADULT_GROUPS), _ADULT_GRID, self.male_share)
        return np.asarray(1 - np.prod(1 - adults.qx[:, 1:-1], axis=1))

    @property
    def e0(self) -> Floats:
        return self.tables.ex[:, 0]

    @property
    def single_log_rates(self) -> Floats:
        """ln m at ages 0 to 110+: a standard for TOPALS."""
        return single_age_log_rates(self.tables.mx, MODEL_GRID)


def _solve(measure: Callable[[Floats], Floats], target: Floats, bounds: Floats | tuple[int, int]) -> Floats:
    return find_roots(lambda x: np.log(ratio(measure(x), target)), bounds[0], bounds[1], len(target))


def log_quadratic(
    male_share: Floats,
    *,
    q5: Floats | None = None,
    q1: Floats | None = None,
    q4: Floats | None = None,
    q45: Floats | None = None,
    e0: Floats | None = None,
    k: Floats | None = None,
) -> tuple[LogQuadratic, list[Finding]]:
    """The model tables with these 5q0, 1q0, 4q1, 45q15 or e0; NaN where the model has none.

    Child mortality sets h, and 45q15 or e0 then sets k. Without child mortality one of those sets h, or
    the two set both. k is otherwise 0, or as given. Two measures of child mortality are both kept.
    """
    children, adults = (sum(x is not None for x in group) for group in ((q5, q1, q4), (q45, e0)))
    if not children + adults or children > 2 or bool(children) + adults + (k is not None) > 2:
        raise LifetabError(
            "The model has two parameters. Give child mortality (one or two of 5q0, 1q0 and 4q1), 45q15 or "
            "e0, alone or with one other of those or k."
        )
    q5, q1, q4, q45 = (
        None if q is None else np.where((q > 0) & (q < 1), q, np.nan) for q in (q5, q1, q4, q45)
    )
    if q4 is not None and q1 is not None:
        q5 = 1 - (1 - q1) * (1 - q4)
    elif q4 is not None and q5 is not None:
        q1 = np.where(q5 > q4, 1 - (1 - q5) / (1 - q4), np.nan)
    shape = np.zeros(len(male_share)) if k is None else k

    def model(h: Floats, k: Floats = shape) -> LogQuadratic:
        return LogQuadratic(male_share, h, k, q1 if children == 2 else None)

    def with_adults(h: Floats) -> LogQuadratic:
        if q45 is not None:
            return model(h, _solve(lambda k: model(h, k).adult_q, q45, _K_RANGE))
        return model(h) if e0 is None else model(h, _solve(lambda k: model(h, k).e0, e0, _K_RANGE))

    if q5 is not None:
        fitted = with_adults(np.log(q5))
    elif q1 is not None:
        fitted = with_adults(_solve(lambda h: model(h).infant_q, q1, _H_RANGE))
    elif q4 is not None:
        fitted = with_adults(_solve(lambda h: model(h).child_q, q4, _H_RANGE))
    elif q45 is not None and e0 is not None:
        fitted = with_adults(_solve(lambda h: with_adults(h).e0, e0, _H_RANGE))
    elif q45 is not None:
        fitted = model(_solve(lambda h: model(h).adult_q, q45, _H_RANGE))
    elif e0 is not None:
        fitted = model(_solve(lambda h: model(h).e0, e0, _H_RANGE))
    return fitted, _doubts(fitted)


def _doubts(model: LogQuadratic) -> list[Finding]:
    q5, found = np.exp(model.h), np.isfinite(model.e0)
    return [
        *flag_rows(
            "error",
            "no_model_table",
            ~found,
            "No log-quadratic table has these figures. Give probabilities between 0 and 1, not per thousand, "
            "and check that they agree. Very low adult mortality or a very high e0 needs 5q0 too.",
        ),
        *flag_rows(
            "warning",
            "model_extrapolated",
            found & ((q5 < FITTED_Q5[0]) | (q5 > FITTED_Q5[1])),
            lambda row: (
                f"5q0 is {q5[row]:.4f}, and the model was fitted to tables from {FITTED_Q5[0]} to "
                f"{FITTED_Q5[1]}. Its age pattern is an extrapolation."
            ),
        ),
        *flag_rows(
            "warning",
            "unusual_adult_mortality",
            found & (np.abs(model.k) > USUAL_K),
            lambda row: (
                f"Adult mortality is far from usual at this child mortality (k = {model.k[row]:.1f}). "
                "Check both; the model does not describe war or AIDS."
            ),
        ),
    ]


@dataclass(frozen=True)
class BrassLogit:
    alpha: Floats
    beta: Floats
    lx: Floats
    """Survivors of one birth, at the ages of the standard."""
    findings: list[Finding]


def brass_logit(lx: Floats, standard: Floats) -> BrassLogit:
    """Y = α + β·Y_standard by least squares, with Y = ½·ln((1 − l)/l) (Brass 1971).

    Both are survivors of one birth at the same ages; `lx` is NaN where unknown. With one known age β is 1.
    The paper is "On the scale of mortality", in Biological Aspects of Demography.
    """
    standard = np.broadcast_to(standard, lx.shape)
    with np.errstate(divide="ignore", invalid="ignore"):
        own, model = (np.log((1 - survivors) / survivors) / 2 for survivors in (lx, standard))
    known = np.isfinite(own) & np.isfinite(model)
    points = known.sum(axis=1, keepdims=True)
    y, x = np.where(known, own, 0), np.where(known, model, 0)
    y_mean, x_mean = (ratio(values.sum(axis=1, keepdims=True), points) for values in (y, x))
    centred = known * (x - x_mean)
    slope = ratio((centred * y).sum(axis=1, keepdims=True), (centred**2).sum(axis=1, keepdims=True))
    beta = np.where(points == 1, 1, np.where(slope > 1e-9, slope, np.nan))
    alpha = y_mean - beta * x_mean
    findings = flag_rows(
        "error",
        "no_logit_fit",
        np.isnan(beta[:, 0]),
        "The logit model needs survivors that lie between 0 and 1 and fall with age. Check them.",
    )
    return BrassLogit(alpha[:, 0], beta[:, 0], 1 / (1 + np.exp(2 * (alpha + beta * model))), findings)
