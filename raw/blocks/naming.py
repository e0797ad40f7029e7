"""Sheets or blocks that give different figures for the same series are told apart by their names."""

import re
from collections import Counter
from dataclasses import replace

import pyarrow as pa

from lifetab.raw.blocks.merging import Part, clashing_parts
from lifetab.raw.reading import DEFAULT_AREA, DEFAULT_STRATUM, Block, Note
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.headers import Facts, facts
from lifetab.raw.words.labels import is_stratum, plain, sex_of
from lifetab.raw.words.pieces import OTHER, pieces_of

_NUMBERED = re.compile(
    r"\W*((tab|sheet|cuadro|hoja|blatt|feuil|fig|planil|foglio|лист|data|ark)\w*)?[\W\d]*[a-z]?"
)
_NUMBER_OF_TABLE = re.compile(r"(?i)^(tab|cuadro|quadro|fig)\w*\.? ?[a-z]?\d[\d.a-z]*\W+")
_VERSIONS = re.compile(r"provision|prelim|final|revis|\b(copy|draft|v\d+)\b|\b(old|new)\W*$")


def _without_shared(names: list[str]) -> list[str]:
    """Without the words that all begin or end with."""
    words = [name.split() for name in names]
    for end in (0, -1):
        while all(words) and len({own[end] for own in words}) == 1 and max(map(len, words)) > 1:
            words = [own[1:] if end == 0 else own[:-1] for own in words]
    return [" ".join(own).strip(" -:,.") for own in words]


def _choices(parts: list[Part]) -> list[list[str]]:
    """A text for each part: the names of their sheets, then each line of their titles, from the last."""
    shared = {
        line
        for line, count in Counter(line for part in parts for line in set(part.titles)).items()
        if count == len(parts)
    }
    own = [[line for line in part.titles if line not in shared] for part in parts]
    depth = min(max(map(len, own)), 4)
    lines = [[titles[-back] if len(titles) >= back else "" for titles in own] for back in range(1, depth + 1)]
    # Long titles may differ in a few words.
    differing = [_without_shared([_NUMBER_OF_TABLE.sub("", text) for text in texts]) for texts in lines]
    return [[part.sheet for part in parts], *lines, *differing]


def _areas(part: Part) -> frozenset[str]:
    return frozenset(area for block in part.blocks for area in block.keys["area"].to_pylist())


def _relabelled(block: Block, role: str, name: str) -> Block:
    usual = {"area": DEFAULT_AREA, "stratum": DEFAULT_STRATUM, "sex": "total"}[role]
    labels = [name if old == usual else f"{old}, {name}" for old in block.keys[role].to_pylist()]
    return replace(
        block, keys=block.keys.set_column(block.keys.column_names.index(role), role, pa.array(labels))
    )


def _name(text: str, said: Facts, has_sexes: bool) -> str:
    """Beside sexes, a word for the total is no part of a name."""
    if OTHER in said and not (said.keys() & {"sex", "year", "measure"} or (has_sexes and "total" in said)):
        return text
    return " ".join(filter(None, (said.get("stratum"), said.get(OTHER))))


def _named(parts: list[Part], texts: list[str]) -> tuple[list[Part], str] | None:
    halves = [text.split(" - ") for text in texts]
    if all(len(own) == 2 and facts(own[1]) for own in halves):
        # What stands before the dash is a name, even if it is Man. for Manitoba.
        names, texts = ([own[at] for own in halves] for at in (0, 1))
        said = pieces_of(tuple(texts), may_be_ages=False)
    else:
        said = pieces_of(tuple(texts), may_be_ages=False)
        has_sexes = any("sex" in own for own in said.values())
        names = _without_shared([_name(text, said[text], has_sexes) for text in texts])
    if len(set(names)) > 1 and any(
        name and (_NUMBERED.fullmatch(plain(name)) or _VERSIONS.search(plain(name))) for name in names
    ):
        return None
    has_areas = any(_areas(part) != {DEFAULT_AREA} for part in parts)
    role = "stratum" if has_areas or any(map(is_stratum, names)) else "area"
    renamed = []
    for part, text, name in zip(parts, texts, names, strict=True):
        blocks, sex = part.blocks, sex_of(said[text].get("sex", "total"))
        if sex in ("female", "male"):
            blocks = [
                _relabelled(b, "sex", sex) if set(b.keys["sex"].to_pylist()) == {"total"} else b
                for b in blocks
            ]
        if name and len(set(names)) > 1:
            blocks = [_relabelled(block, role, name) for block in blocks]
        renamed.append(replace(part, blocks=blocks))
    example = next(
        (f"{name[:40]!r} for its {role}" for name in reversed(names) if name and len(set(names)) > 1),
        "its sex",
    )
    return None if clashing_parts(renamed) else (renamed, example)


def _size(part: Part) -> float:
    return max(float(block.values.sum(axis=1).max()) for block in part.blocks)


def _without_sums_of_weeks(parts: list[Part], notes: list[Note]) -> list[Part]:
    """Weeks make no calendar year, so they yield to a table that gives the same series otherwise."""
    others, kept = [part for part in parts if not part.is_of_weeks], []
    for part in parts:
        if part.is_of_weeks and others and len(others) in clashing_parts([*others, part]):
            message = f"Left out: {part.name} gives by weeks what another table gives by years."
            notes.append(Note("warning", "part_left_out", message))
        else:
            kept.append(part)
    return kept


def _own_name(at: int, parts: list[Part]) -> str:
    """Its sheet, and a title that no other has, or else its number."""
    part = parts[at]
    own = [line for line in part.titles if sum(line in other.titles for other in parts) == 1][-1:]
    is_alone = part.sheet and sum(other.sheet == part.sheet for other in parts) == 1
    sheet = "" if own and is_year(part.sheet) else part.sheet
    return ", ".join(filter(None, (sheet, *(own or ([] if is_alone else [f"table {at + 1}"])))))[:100]


def _set_apart(parts: list[Part], places: list[int], notes: list[Note]) -> list[Part]:
    """With no better names, each is a stratum if it is smaller than another, or differs from one before."""
    kept, largest = list[Part](), max(_size(parts[at]) for at in places)
    for at, part in enumerate(parts):
        is_smaller = at in places and _size(part) < 0.9 * largest
        if is_smaller or (at in places and at in clashing_parts([*kept, part])):
            name = _own_name(at, parts)
            part = replace(part, blocks=[_relabelled(block, "stratum", name) for block in part.blocks])
            message = f"{part.name} gives other figures for the series of another table, and is kept"
            notes.append(Note("warning", "role_from_contents", f"{message} as the stratum {name!r}."))
        kept.append(part)
    return kept


def told_apart(parts: list[Part], notes: list[Note]) -> list[Part]:
    """Unchanged if no names do so; merging then refuses them."""
    parts = _without_sums_of_weeks(parts, notes)
    places = sorted(clashing_parts(parts))
    # "North population" belongs with "North deaths", though only the deaths have a rival.
    said = pieces_of(tuple(part.sheet for part in parts), may_be_ages=False)
    names = [said[part.sheet].get(OTHER) for part in parts]
    rivals = {names[at] for at in places} - {None}
    places = [at for at, name in enumerate(names) if at in places or (len(rivals) > 1 and name in rivals)]
    clashing = [parts[at] for at in places]
    # A few small tables show too little to rule out that they are two versions of one.
    is_telling = len(clashing) > 3 or any(len(block.cells) > 4 for part in clashing for block in part.blocks)
    for texts in _choices(clashing) if is_telling else []:
        if named := _named(clashing, texts):
            message = (
                f"{clashing[-1].name} and {len(clashing) - 1} more give the same series, so each "
                f"takes a label "
                f"from its name or title, as this one {named[1]}. `sheet` or `sheets_are` can say otherwise."
            )
            notes.append(Note("warning", "role_from_contents", message))
            changed = dict(zip(places, named[0], strict=True))
            return [changed.get(at, part) for at, part in enumerate(parts)]
    # Two versions of one table have the same titles, and the same areas too.
    has_names = len({(part.sheet, part.titles, _areas(part)) for part in clashing}) > 1
    is_report = is_telling and has_names and (len(clashing) > 3 or any(part.is_by_runs for part in clashing))
    return _set_apart(parts, places, notes) if is_report else parts
