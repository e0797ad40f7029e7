"""What the heading of each column of figures says, however much of it is not understood."""

import re
from dataclasses import replace

from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import hinted_role, usual_role
from lifetab.raw.shapes.spread import merged_facts
from lifetab.raw.words.headers import Facts
from lifetab.raw.words.labels import plain, sex_of
from lifetab.raw.words.pieces import OTHER, pieces_of

LEVELS = "\n"
"""Divides the other words of one header row from those of the next."""
_SEX_CODE = re.compile(r"(?:(?:sex[eo]?|gender) ?)?([12])")
# Continental actuaries write y for the age of a woman.
_OF_WOMEN = re.compile(r"\b([qlde])[_(]?y\)?(?![^\W\d])")


def _level(texts: list[str], has_ages: bool) -> list[Facts]:
    women = [_OF_WOMEN.sub(r"\1x female", text) for text in texts]
    if women != texts:
        texts = [
            new if new != old else re.sub(r"\b([qlde])[_(]?x\)?", r"\1x male", old)
            for old, new in zip(texts, women, strict=True)
        ]
    codes = {text: _SEX_CODE.fullmatch(plain(text)) for text in texts if text and sex_of(text) != "total"}
    if has_ages and len(codes) == 2 and all(codes.values()):
        return [{"sex": match[1] if (match := codes.get(text)) else "total"} for text in texts]
    said = pieces_of(tuple(texts), may_be_ages=not has_ages)
    return [said[text] for text in texts]


def _merged(levels: list[Facts]) -> Facts:
    whole = merged_facts(list(levels)) or {}
    units = [level["unit"] for level in levels if "unit" in level]
    whole |= {"unit": "rate"} if "rate" in units and not any(u.startswith("per") for u in units) else {}
    others = LEVELS.join(level.get(OTHER, "") for level in levels)
    return whole | {OTHER: others} if others.strip() else whole


def _unexplained(said: list[Facts]) -> int:
    return sum(len(own.get(OTHER, "").split()) for own in said)


def what_headings_say(frame: Frame) -> dict[Column, Facts]:
    """Of each column that may hold figures. A heading may be in rows, or one phrase wrapped over them."""
    columns = [c for c in frame.columns if c.holds_figures and not usual_role(c)]
    has_ages = any(
        (usual_role(c) or (not c.holds_figures and hinted_role(c))) == "age" for c in frame.columns
    )
    levels = [_level(list(texts), has_ages) for texts in zip(*(c.headers for c in columns), strict=True)]
    said = [_merged(list(own)) for own in zip(*levels, strict=True)]
    if len(levels) > 1:
        wrapped = _level([column.name for column in columns], has_ages)
        ages, more_ages = (len({own.get("age") for own in reading}) for reading in (said, wrapped))
        said = wrapped if more_ages > ages and _unexplained(wrapped) < _unexplained(said) else said
    return dict(zip(columns, said, strict=True))


def roles_across(frame: Frame) -> set[str]:
    said = what_headings_say(frame).values()
    return {role for own in said for role in own if role != "age" or sum("age" in own for own in said) > 1}


def with_ages_across(frame: Frame) -> Frame:
    """Marks the columns of single ages as figures, since their small counts could pass for labels."""
    aged = {column: said for column, said in what_headings_say(frame).items() if "age" in said}
    return frame.changed({column: replace(column, said=said) for column, said in aged.items()})
