"""Refuses an argument of the wrong type, before it can end in a traceback or a wrong number."""

import inspect
import math
import reprlib
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache, wraps
from numbers import Real
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError

Checked = TypeVar("Checked", bound=Callable[..., Any])
_WORDS = {
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
    Mapping: "a dict",
    NoneType: "None",
}
_WRONG = object()


def numbers(name: str, given: Any) -> Floats:
    """Any array of numbers, with NaN for what is masked or missing."""
    try:
        if isinstance(given, pd.Series | pd.DataFrame):
            given = given.to_numpy(na_value=np.nan) if given.isna().to_numpy().any() else given.to_numpy()
        elif isinstance(given, list | tuple) and any(map(np.ma.isMaskedArray, given)):
            given = np.ma.stack(given)
        if np.ma.isMaskedArray(given):
            given = np.ma.filled(given.astype(float), np.nan)
        values = np.asarray(given)
        if values.dtype.kind not in "cmM":
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise LifetabError(f"{name} must hold only numbers, the same count in every series.")


def _as(kind: Any, value: Any) -> Any:
    """The value as one of this kind, or _WRONG."""
    if kind in (int, float, bool):
        number = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
        if not isinstance(number, Real | Decimal) or math.isnan(number):
            return _WRONG
        if kind is float:
            return number if isinstance(number, int) else float(number)
        return kind(number) if math.isfinite(number) and kind(number) == number else _WRONG
    return value if isinstance(value, PathLike if kind is Path else kind) else _WRONG


def _kinds(hint: Any) -> list[Any]:
    """The types that a hint allows; none if it allows arrays, which are checked as they are read."""
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint]
    kinds = [type(get_args(o)[0]) if get_origin(o) is Literal else get_origin(o) or o for o in options]
    is_plain = all(kind in _WORDS or getattr(kind, "__module__", "").startswith("lifetab.") for kind in kinds)
    return kinds if is_plain and all(isinstance(kind, type) for kind in kinds) else []


def of_type(name: str, value: Any, hint: Any) -> Any:
    """The value, if its hint allows it. 5.0 passes for a whole number, and comes back as 5."""
    return _of_kinds(name, value, _kinds(hint))


def _of_kinds(name: str, value: Any, kinds: list[Any]) -> Any:
    if not kinds:
        return value
    for kind in kinds:
        if (accepted := _as(kind, value)) is not _WRONG:
            return accepted
    wanted = " or ".join(_WORDS.get(kind) or f"a {kind.__name__}" for kind in kinds if kind is not NoneType)
    raise LifetabError(f"{name} must be {wanted}, not {reprlib.repr(value)}.")


def checked(target: Checked) -> Checked:
    """Holds a function, or every public method of a class, to the plain types in its annotations."""
    if isinstance(target, type):
        for name, method in list(vars(target).items()):
            if inspect.isfunction(method) and not name.startswith("_"):
                setattr(target, name, checked(method))
        return target
    positional = target.__code__.co_varnames[: target.__code__.co_argcount]

    @cache
    def kinds() -> dict[str, list[Any]]:
        return {name: _kinds(hint) for name, hint in get_type_hints(target).items()}

    @wraps(target)
    def call(*values: Any, **named: Any) -> Any:
        allowed = kinds()
        first = [_of_kinds(n, v, allowed.get(n, [])) for n, v in zip(positional, values, strict=False)]
        named = {name: _of_kinds(name, value, allowed.get(name, [])) for name, value in named.items()}
        return target(*first, *values[len(first) :], **named)

    return cast(Checked, call)
