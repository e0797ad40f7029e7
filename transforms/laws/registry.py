"""Every law: its formula, its parameters, and where a fit starts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal

import numpy as np

from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.laws import heligman_pollard

Quantity = Literal["mu", "q", "odds"]
# Formulas take real or complex arrays: their derivatives come from a small imaginary step.
Formula = Callable[..., Any]
Start = Mapping[str, Floats | float]


@dataclass(frozen=True)
class Law:
    """`curve(y, *parameters)`, where y is age less an origin, describes `quantity`."""

    name: str
    formula: str
    parameters: tuple[str, ...]
    curve: Formula
    starts: Callable[[Floats, Floats], list[Start]]
    """Starting points, from the B and c of a rough Gompertz line. A parameter left out starts at 0."""
    quantity: Quantity = "mu"
    integral: Formula | None = None
    """An antiderivative of the hazard; not finite where its closed form breaks down."""
    may_vanish: tuple[str, ...] = ()
    signed: tuple[str, ...] = ()
    """Parameters that are neither here nor in `may_vanish` are positive."""
    from_birth: bool = False
    """The origin is age 0, and the quantity is fixed."""
    working_form: "tuple[Law, Formula] | None" = None
    """The same law in parameters that are easier to fit, and the way back. Its optimum is one more start."""
    log_gradient: Formula | None = None
    """From y and the curve's value, its derivatives by the logarithm of each parameter. It saves time."""


def _perks_integral(y: Any, A: Any, B: Any, c: Any, D: Any) -> Any:
    levelled = np.where(D == 0, c**y, np.log1p(D * c**y) / D)
    return A * y + (B - A * D) * levelled / np.log(c)


def _general_perks_integral(y: Any, A: Any, B: Any, c: Any, D: Any, K: Any) -> Any:
    """Partial fractions over the roots −a and −b of D·u² + u + K, which may be complex."""
    gap = np.sqrt(1 - 4 * D * K + 0j)
    a, b = (1 + gap) / (2 * D), 2 * K / (1 + gap)
    terms = (B * a - A) * np.log(c**y + a) + (A - B * b) * np.log(c**y + b)
    return np.where((D > 1e-6) & (np.abs(gap) > 1e-4), (terms / gap).real / np.log(c), np.nan)


_HELIGMAN_POLLARD_WORKING = Law(
    "heligman_pollard",
    "",
    heligman_pollard.WORKING_PARAMETERS,
    lambda y, *working: heligman_pollard.curve(y, *heligman_pollard.from_working(*working)),
    lambda level, growth: list(heligman_pollard.working_starts()),
    may_vanish=("spare_C", "spare_E"),
    signed=("level", "slope"),
    from_birth=True,
)


def _from_survivors(name: str, formula: str, survivors: Formula, *starts: dict[str, float]) -> Law:
    def alive(y: Any, *parameters: Any) -> Any:
        share = survivors(y, *parameters)
        return np.where((share.real > 0) & (y.real < parameters[0].real), share, 0)

    return Law(
        name,
        formula,
        tuple(starts[0]),
        lambda y, *parameters: 1 - alive(y + 1, *parameters) / alive(y, *parameters),
        lambda level, growth: list(starts),
        "q",
        lambda y, *parameters: -np.log(alive(y, *parameters)),
        from_birth=True,
    )


def _gompertz_start(level: Floats, growth: Floats) -> list[Start]:
    return [{"B": level, "c": growth}]


def _two_sided_starts(young_term: str) -> Callable[[Floats, Floats], list[Start]]:
    """These laws have several optima, and a straight line understates their c."""
    return lambda level, growth: [
        {"A": level / 50, "B": level, "c": growth * steeper, "D": level, young_term: size}
        for size, steeper in product((0, 0.02, 0.5), (1, 1.03))
    ]


_ALL = (
    Law(
        "gompertz",
        "B·c^y",
        ("B", "c"),
        lambda y, B, c: B * c**y,
        _gompertz_start,
        integral=lambda y, B, c: B * c**y / np.log(c),
    ),
    Law(
        "makeham",
        "A + B·c^y",
        ("A", "B", "c"),
        lambda y, A, B, c: A + B * c**y,
        _gompertz_start,
        integral=lambda y, A, B, c: A * y + B * c**y / np.log(c),
        may_vanish=("A",),
    ),
    Law(
        "makeham2",
        "A + H·y + B·c^y",
        ("A", "H", "B", "c"),
        lambda y, A, H, B, c: A + H * y + B * c**y,
        _gompertz_start,
        integral=lambda y, A, H, B, c: A * y + H * y**2 / 2 + B * c**y / np.log(c),
        signed=("A", "H"),
    ),
    Law(
        "perks",
        "(A + B·c^y) / (1 + D·c^y)",
        ("A", "B", "c", "D"),
        lambda y, A, B, c, D: (A + B * (u := c**y)) / (1 + D * u),
        _gompertz_start,
        integral=_perks_integral,
        may_vanish=("A", "D"),
    ),
    Law(
        "perks_general",
        "(A + B·c^y) / (K·c^−y + 1 + D·c^y)",
        ("A", "B", "c", "D", "K"),
        lambda y, A, B, c, D, K: (A + B * (u := c**y)) / (K / u + 1 + D * u),
        _two_sided_starts("K"),
        integral=_general_perks_integral,
        may_vanish=("A", "D", "K"),
    ),
    Law(
        "perks_extended",
        "(A + B·c^y) / (K·c^−y + 1 + D·c^y + E·c^2y)",
        ("A", "B", "c", "D", "K", "E"),
        lambda y, A, B, c, D, K, E: (A + B * (u := c**y)) / (K / u + 1 + D * u + E * u**2),
        _two_sided_starts("K"),
        may_vanish=("A", "D", "K", "E"),
    ),
    Law(
        "beard_a49",
        "A + B·c^y / (E·c^−2y + 1 + D·c^y)",
        ("A", "B", "c", "D", "E"),
        lambda y, A, B, c, D, E: A + B * (u := c**y) / (E / u**2 + 1 + D * u),
        _two_sided_starts("E"),
        "q",
        may_vanish=("A", "D", "E"),
    ),
    Law(
        "kannisto",
        "B·c^y / (1 + B·c^y)",
        ("B", "c"),
        lambda y, B, c: 1 / (1 + np.exp(-y * np.log(c)) / B),
        # A straight line through log rates understates the slope of their logits.
        lambda level, growth: [{"B": level, "c": growth**1.15}],
        integral=lambda y, B, c: _perks_integral(y, 0, B, c, B),
        log_gradient=lambda y, mu: (slope := mu * (1 - mu), slope * y),
    ),
    Law(
        "beard",
        "B·c^y / (1 + D·c^y)",
        ("B", "c", "D"),
        lambda y, B, c, D: B / (c**-y + D),
        _gompertz_start,
        integral=lambda y, B, c, D: _perks_integral(y, 0, B, c, D),
        may_vanish=("D",),
    ),
    Law(
        "heligman_pollard",
        "q/p = A^((y + B)^C) + D·exp(−E·ln²(y/F)) + G·H^y",
        tuple("ABCDEFGH"),
        heligman_pollard.curve,
        lambda level, growth: [
            dict(zip("ABCDEFGH", (5e-4, 0.02, 0.1, 1e-3, 10, 20, 2e-5, 1.1), strict=True))
        ],
        "q",
        from_birth=True,
        working_form=(_HELIGMAN_POLLARD_WORKING, heligman_pollard.from_working),
    ),
    _from_survivors("de_moivre", "l = 1 − y/omega", lambda y, omega: 1 - y / omega, {"omega": 130}),
    _from_survivors(
        "lambert",
        "l = (1 − y/omega)² − k·(e^(−y/a) − e^(−y/b))",
        lambda y, omega, k, a, b: (1 - y / omega) ** 2 - k * (np.exp(-y / a) - np.exp(-y / b)),
        *({"omega": omega, "k": k, "a": 14, "b": 2.5} for omega, k in ((100, 0.6), (130, 0.02))),
    ),
    _from_survivors(
        "eisenring",
        "l = 1 − (y/omega)⁴ − k·(e^(−y/a) − e^(−y/b))",
        lambda y, omega, k, a, b: 1 - (y / omega) ** 4 - k * (np.exp(-y / a) - np.exp(-y / b)),
        # The fourth power is flat in youth, so only a long `a` keeps the survivors falling.
        *({"omega": 112, "k": k, "a": a, "b": b} for k, a, b in product((0.01, 0.2), (500, 1e4), (2, 6))),
    ),
)
LAWS = {law.name: law for law in _ALL}


def law_named(name: str) -> Law:
    if name not in LAWS:
        raise LifetabError(f"There is no law {name!r}. Choose one of: {', '.join(LAWS)}.")
    return LAWS[name]
