"""Columns whose labels say several things at once, as `Rural males` and `Females 0-4` do."""

from collections import Counter
from dataclasses import replace

import numpy as np

from lifetab.raw.columns import Cells, distinct, encoded, mapped, selected, where
from lifetab.raw.contents.columns import MOST_COLUMNS, with_role
from lifetab.raw.contents.headings import roles_across
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import role_of
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.headers import Facts, facts
from lifetab.raw.words.labels import STRATA, is_total, plain, sex_of
from lifetab.raw.words.pieces import OTHER, pieces_of

_MOST_LABELS = 3000
_UNITS = {
    "": "number",
    "100": "hundreds",
    "1000": "thousands",
    "10000": "ten thousands",
    "1000000": "millions",
}


def _part(column: Column, role: str, cells: Cells, why: str) -> Column:
    return Column(f"{role} in {column.place}", ("",) * len(column.headers), cells, role=role, why=why)


def _unnested(column: Column, role: str, inner: set[str]) -> list[Column]:
    """Labels of a role under each of the other labels, whose own row is then their total."""
    is_inner = where(column.cells, inner.__contains__)
    outer_rows = np.maximum.accumulate(np.where(is_inner, 0, np.arange(len(is_inner))))
    labels = mapped(column.cells, lambda text: text if text in inner else "Total")
    outer = mapped(selected(column.cells, outer_rows), lambda text: "Total" if text in inner else text)
    return [
        replace(column, cells=outer),
        _part(column, role, labels, "it stands under each of the other labels"),
    ]


def _nested(column: Column, taken: set[str]) -> list[Column] | None:
    codes, texts = encoded(column.cells)
    counts = Counter(dict(zip(texts, np.bincount(codes).tolist(), strict=False)))
    sexes = {text for text in texts if sex_of(text) in ("female", "male") and len(text) > 1}
    places = {text for text in texts if STRATA.get(plain(text)) in ("urban", "rural")}
    for role, inner in (("sex", sexes), ("stratum", places)):
        others = [text for text in texts if text.strip() and text not in inner and not sex_of(text)]
        most = max((counts[text] for text in others), default=0)
        if role not in taken and len(inner) > 1 and others and min(counts[text] for text in inner) > most:
            totals = {text for text in texts if sex_of(text) == "total" and counts[text] > most}
            outer, labels = _unnested(column, role, inner | totals)
            return [*(_nested(outer, taken | {role}) or [outer]), labels]
    return None


def _varying(said: list[Facts], role: str) -> bool:
    labels = [own[role] for own in said if role in own]
    if role == "sex":
        return {"female", "male"} <= set(map(sex_of, labels)) and 3 * len(labels) > len(said)
    return len(set(labels)) > 1 and len(labels) >= (0.7 if role == "age" else 1) * len(said)


def _taken_apart(column: Column, taken: set[str]) -> list[Column] | None:
    """A column for each role that the labels give, and one for their other words."""
    texts = [text for text in distinct(column.cells) if text.strip()]
    said = pieces_of(tuple(texts), may_be_ages="age" not in taken)
    roles = [r for r in ("sex", "year", "age") if r not in taken and _varying([said[t] for t in texts], r)]
    if len(texts) == 1 and column.place.startswith("heading") and "year" not in taken:
        roles = ["year"] * ("year" in said[texts[0]])
    is_plain = all(facts(text) is not None and said[text].keys() <= {*roles, "total"} for text in texts)
    if not roles or (len(roles) == 1 and (is_plain or roles == ["age"])):
        return None
    labels = {role: {text: said[text].get(role, "Total") for text in texts} for role in roles}
    names = {
        t: " ".join(filter(None, (said[t].get("stratum"), said[t].get(OTHER)))) or "Total" for t in texts
    }
    if "age" in roles and len({names[text] for text in texts if "age" in said[text]}) == 1:
        labels["age"], names = {text: said[text].get("age", names[text]) for text in texts}, {}
    if measures := {own["measure"] for own in said.values() if "measure" in own}:
        usual = min(measures) if len(measures) == 1 else "other"
        labels["measure"] = {text: said[text].get("measure", usual) for text in texts}
    if any("unit" in own for own in said.values()):
        labels["unit"] = {text: _UNITS.get(unit := said[text].get("unit", ""), unit) for text in texts}
    if labels.keys() & taken:
        return None
    why = "its labels say several things"
    parts = [_part(column, role, _renamed(column, own), why) for role, own in labels.items()]
    if len(set(names.values())) < 2:
        return parts
    named = column.called("") if role_of(column) in roles else column
    return [replace(named, cells=_renamed(column, names)), *parts]


def _renamed(column: Column, names: dict[str, str]) -> Cells:
    return mapped(column.cells, lambda text: names.get(text, ""))


def with_labels_apart(frame: Frame) -> Frame:
    """A column that has one plain role is left as it is."""
    columns: list[Column] = []
    found = roles_across(frame) & {"sex", "year", "age"}
    for at, column in enumerate(frame.columns):
        role, parts = role_of(column), None
        is_open = role in (None, "area", "stratum", "age", "sex") and not column.is_named_by_user
        if (
            is_open
            and at < MOST_COLUMNS
            and not column.holds_figures
            and len(distinct(column.cells)) < _MOST_LABELS
        ):
            is_plain = all(band_of(t) if role == "age" else sex_of(t) or is_total(t) for t in column.sample)
            others = {role_of(other) or "" for other in (*columns, *frame.columns[at + 1 :])}
            taken = found | others | ({"year"} if with_role(frame, "date") else set())
            parts = (
                None
                if is_plain
                else (role != "age" and _nested(column, taken)) or _taken_apart(column, taken)
            )
        columns += parts or [column]
    return (
        frame
        if len(columns) == len(frame.columns)
        and all(a is b for a, b in zip(columns, frame.columns, strict=True))
        else replace(frame, columns=columns)
    )
