"""A survey's share in ill health by age, for Sullivan's method: one row for each band."""

import re

from lifetab.raw.columns import distinct, mapped
from lifetab.raw.reading import InputError, Note, Understood
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.headers import column_name, facts
from lifetab.raw.words.labels import plain

_PREVALENCE = re.compile(r"(?:prevalen(?:ce|cia|za)|prae?valenz)(?: ?\(?(?:in )?(%|per ?cent)\)?)?")
_SAMPLE = re.compile(r"n|sample(?: size)?|respondents")
_LABELS = ("dataset", "area", "stratum", "sex", "year", "age", "age_width", "age_to", "age_below")


def _role(heading: str) -> str | None:
    if _PREVALENCE.fullmatch(plain(heading)):
        return "prevalence"
    if _SAMPLE.fullmatch(plain(heading)):
        return "sample_size"
    return role if (role := column_name(heading)) in _LABELS else None


def prevalence_table(frame: Frame, notes: list[Note], seen: list[Understood]) -> TextTable | None:
    """None unless a column is headed prevalence, and none holds counts or a life table."""
    roles = {column: _role(column.name) for column in frame.columns}
    others = [column for column, role in roles.items() if not role and column.sample]
    if "prevalence" not in roles.values() or any(
        {"measure", "symbol"} & set(facts(c.name) or ()) for c in others
    ):
        return None
    used = {role: column for column, role in roles.items() if role}
    if "age" not in used or len(used) < sum(map(bool, roles.values())):
        raise InputError(
            f"{frame.at_header}: give one column each for age and prevalence, and for any others."
        )
    if others:
        unused = ", ".join(repr(column.name or column.place) for column in others)
        notes.append(Note("warning", "columns_unused", f"{frame.name}: the columns {unused} are not used."))
    headings = {column.place: column.name for column in frame.columns}
    seen.append(
        Understood(frame.name, frame.header_rows, headings, {c.place: role for role, c in used.items()})
    )
    in_percent = re.search("%|per ?cent", plain(used["prevalence"].name))
    cells = {role: column.cells for role, column in used.items()}
    shares = [text.strip() for text in distinct(cells["prevalence"]) if re.search(r"\d", text)]
    if signed := [text for text in shares if text.endswith("%")]:
        if not in_percent and (bare := {text for text in shares if text.strip("0.,")} - set(signed)):
            raise InputError(
                f"{frame.name}: the prevalence {signed[0]} has a per cent sign, and {min(bare)} has none. "
                "Write them alike."
            )
        cells["prevalence"] = mapped(cells["prevalence"], lambda text: text.strip().removesuffix("%").strip())
    return TextTable(
        frame.name,
        cells,
        frame.rows,
        frame.delimiter,
        frame.decimal,
        scales={"prevalence": 0.01} if in_percent or signed else {},
    )
