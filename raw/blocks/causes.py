"""Keeps nested or partial causes from adding up to all deaths."""

from lifetab.raw.blocks.faults import is_strict
from lifetab.raw.columns import constant, mapped, where
from lifetab.raw.reading import InputError, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.causes import is_cause, may_be_all_causes, overlaps, spans_all_causes
from lifetab.raw.words.labels import is_total
from lifetab.raw.words.pieces import pieces_of

SOME_CAUSES = "some causes only"


def _without_nested(
    table: TextTable, names: list[str], has_total: bool, settings: FileSettings, notes: list[Note]
) -> TextTable:
    """Only a total over causes shows that nobody is lost with the narrower ones."""
    nested = set()
    for wider, other, relation in overlaps(names):
        if relation == "crosses" and has_total and not is_strict(table, settings):
            message = f"the causes {wider[:60]!r} and {other[:60]!r} overlap, so only their total is read."
            notes.append(table.note("warning", "nested_causes", f"{message} `[keep]` can choose some."))
            return table.only(where(table.columns["cause"], is_total))
        if relation == "crosses" or not has_total:
            raise InputError(
                f"{table.name}: the causes {wider[:60]!r} and {other[:60]!r} overlap, so deaths would count "
                "twice. Choose causes that do not under `[keep]`."
            )
        nested.add(other)
    if not nested:
        return table
    message = (
        f"{len(nested)} causes, such as {min(nested)[:60]!r}, lie within wider ones and count only there. "
        "To study one, choose it and the total under `[keep]`."
    )
    notes.append(table.note("info", "nested_causes", message))
    return table.only(~where(table.columns["cause"], nested.__contains__))


def in_stratum_of_some_causes(table: TextTable, settings: FileSettings) -> TextTable:
    strata = table.columns.get("stratum") or constant(settings.stratum or "Total", len(table.rows))
    return table.with_columns(
        stratum=mapped(strata, lambda text: SOME_CAUSES if is_total(text) else f"{text}, {SOME_CAUSES}")
    )


def _set_apart(table: TextTable, names: list[str], settings: FileSettings, notes: list[Note]) -> TextTable:
    message = (
        f"there is no total, and no cause for all the others, beside {names[0][:60]!r} and {len(names) - 1} "
        f"more. They are kept in the stratum {SOME_CAUSES!r}, so as not to pass for all deaths. If they are "
        "all the causes, set `all_causes = true`."
    )
    notes.append(table.note("warning", "some_causes", message))
    return in_stratum_of_some_causes(table, settings)


def _are_only_some(table: TextTable, settings: FileSettings) -> bool:
    names = table.labels("cause")
    if not names or any(is_total(name) or not name.strip() for name in names):
        return False
    return not (may_be_all_causes(names) if settings.all_causes is None else settings.all_causes)


def _other_names_of_the_total(names: list[str]) -> list[str]:
    """By its codes, or, if it stands alone, by a word for all among its others."""
    if any(map(is_total, names)):
        return []
    is_alone = (
        len(names) == 1 and not is_cause(names[0]) and "total" in pieces_of((names[0],), False)[names[0]]
    )
    return names if is_alone else list(filter(spans_all_causes, names))[:1]


def with_causes_settled(table: TextTable, settings: FileSettings, notes: list[Note]) -> TextTable:
    table = table.renamed("cause", dict.fromkeys(_other_names_of_the_total(table.labels("cause")), "Total"))
    names = [name for name in table.labels("cause") if not is_total(name)]
    table = _without_nested(table, names, len(names) < len(table.labels("cause")), settings, notes)
    is_partial = table.measures & {"deaths", "value"} and _are_only_some(table, settings)
    return _set_apart(table, names, settings, notes) if is_partial else table
