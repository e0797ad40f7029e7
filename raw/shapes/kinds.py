"""The measure and the unit of figures whose own heading does not give them."""

import re
from dataclasses import replace

from lifetab.raw.columns import distinct, mapped, where
from lifetab.raw.reading import TABLE_COLUMNS, InputError, NotCounts, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.spread import TABLE_MAKERS
from lifetab.raw.text_table import Ground, TextTable
from lifetab.raw.words.headers import Facts, facts
from lifetab.raw.words.labels import MEASURES, plain
from lifetab.raw.words.measures import is_other_statistic, symbol_measures, take_measures, unit_of

_EXPECTANCIES = "holds life expectancies, with no counts or life table, and is left out"
_RATES = "holds rates or shares, not counts, and is left out"


def _listed(labels: list[str]) -> str:
    return ", ".join(repr(label[:40]) for label in labels[:8]) + " …" * (len(labels) > 8)


def _by_measure_column(
    table: TextTable, units: dict[str, str], measure: str | None, settings: FileSettings, notes: list[Note]
) -> TextTable:
    """`measure` is that of rows which only say that they are numbers."""
    renamed, texts = settings.renamed("measure"), distinct(table.columns["measure"])
    said = {text: dict(facts(renamed.get(plain(text), text)) or {}) for text in texts}
    symbols = symbol_measures({own["symbol"] for own in said.values() if "symbol" in own}, False)
    for text, own in said.items():
        if (exact := plain(renamed.get(plain(text), text)).replace(" ", "_")) in (
            "person_years",
            "person_years_above",
        ):
            own["measure"] = exact if len(said) > 1 and not {"deaths"} & set(texts) else own["measure"]
        elif meaning := symbols.get(own.get("symbol", "")):
            own["measure"] = meaning
        elif own.keys() - {"unit"} == {"value"} and own.get("unit", "1").isdigit() and measure:
            own["measure"] = measure
    measures = {own.get("measure") for own in said.values()}
    if len(counted := measures & set(MEASURES)) == 1:
        # The sexes that follow a total are its parts.
        for own in said.values():
            own |= {"measure": str(min(map(str, counted)))} if own.keys() - {"value"} == {"sex"} else {}
    wanted = MEASURES if measures & set(MEASURES) else TABLE_COLUMNS
    kept = {text: own for text, own in said.items() if own.get("measure") in wanted}
    if not kept:
        if any(own.get("unit") == "rate" for own in said.values()):
            raise NotCounts(f"{table.name} {_RATES}.")
        raise table.refusal(
            0, f"the measure {texts[0][:60]!r} is not understood. Name it under `[labels.measure]`."
        )
    if others := [text for text in texts if text not in kept]:
        message = (
            f"{table.name}: the rows of {_listed(others)} are not used; `[labels.measure]` can name them."
        )
        # A label that names no count, or names a rate, was hardly wanted.
        doubtful = [text for text in others if not is_other_statistic(text) and "(px)" not in text]
        spoken = (take_measures(plain(text))[0] for text in doubtful if not said[text].get("unit"))
        is_wanted = any(measure in MEASURES for own in spoken for measure, _ in own)
        # One word that says nothing, beside one measure, may as well be a sex or an area.
        is_wanted |= len(texts) == 2 and " " not in others[0] and not said[others[0]]
        is_wanted |= bool(doubtful) and not measures & set(MEASURES)
        notes.append(Note("warning" if is_wanted else "info", "rows_unused", message))
        table = table.only(where(table.columns["measure"], kept.__contains__))
    columns = dict(table.columns)
    for role in ("measure", "sex", "stratum", "age", "year", "day"):
        if role == "measure" or (role not in columns and any(role in own for own in kept.values())):
            blank = "" if role in ("year", "day") else "Total"
            labels = {text: own.get(role, blank) for text, own in kept.items()}
            columns[role] = mapped(table.columns["measure"], labels.__getitem__)
    for own in kept.values():
        if units.setdefault(own["measure"], own.get("unit", "")) != own.get("unit", ""):
            raise InputError(
                f"{table.name} gives the {own['measure']} in two units. Choose one under `[keep]`."
            )
    named: dict[str, Ground] = {own["measure"]: "labels" for own in kept.values()}
    return replace(table, columns=columns, grounds=table.grounds | named)


def _by_unit_column(table: TextTable, notes: list[Note]) -> tuple[TextTable, str]:
    """Of the units that the rows come in, the nearest to plain counts."""
    columns = dict(table.columns)
    cells, table = columns.pop("unit"), replace(table, columns=columns)
    units = {text: unit_of(text) for text in distinct(cells)}
    if table.is_life_table:
        return table, next((unit for unit in units.values() if unit.startswith("per")), "")
    best = next((unit for unit in ("", "100", "1000", "10000", "1000000") if unit in units.values()), None)
    if best is None:
        raise NotCounts(f"{table.name} {_EXPECTANCIES if 'years' in units.values() else _RATES}.")
    if others := [text for text, unit in units.items() if unit != best]:
        notes.append(
            Note("info", "rows_unused", f"{table.name}: the rows in {_listed(others)} are not used.")
        )
        table = table.only(where(cells, lambda text: units[text] == best))
    return table, best


def _named_values(
    table: TextTable, frame: Frame, implied: Facts, settings: FileSettings, notes: list[Note]
) -> str | None:
    titled, asked = implied.get("measure"), settings.measure
    # A publisher's titles are as good as a heading.
    if measure := frame.stated.get("measure") or (
        titled if frame.axes and asked and titled in MEASURES else None
    ):
        if asked not in (None, measure):
            notes.append(
                Note("warning", "option_unused", f"{table.name} holds {measure}, so --measure is not used.")
            )
        return measure
    if titled == "rate" and asked not in TABLE_COLUMNS:
        raise NotCounts(
            f"{table.name}, by its title, {_RATES}. If they are counts, name them under `[columns]`."
        )
    if (titled in TABLE_COLUMNS and asked not in TABLE_COLUMNS) or (titled and not asked):
        notes.append(Note("info", "from_title", f"{table.name}: by its title, the figures are {titled}."))
        return titled
    if titled in MEASURES and asked != titled:
        message = (
            f"{table.name}: its title speaks of {titled}, but the figures are read as {asked}, as asked."
        )
        notes.append(Note("warning", "title_differs", message))
    return asked


def _scales(
    table: TextTable, units: dict[str, str], shared: str, implied: Facts, settings: FileSettings
) -> dict[str, float]:
    scales, titled = {}, implied.get("unit", "")
    for measure, own in units.items():
        if measure in ("mx", "qx"):
            per = next((int(unit[4:]) for unit in (own, shared, titled) if unit.startswith("per")), None)
            per = int(own) if own.isdigit() else per
            scales[measure] = 1 / (settings.per or per or table.customs.per or 1)
        elif measure not in TABLE_COLUMNS:
            unit = own or shared
            if not unit and not settings.scale and titled.isdigit() and not any(units.values()):
                if len(units) > 1 and implied.get("scaled") not in units:
                    raise InputError(
                        f"{table.name}: its title speaks of units of {titled} without saying for which "
                        'figures. Set `scale` for all, or under `[columns]` call one "population '
                        '(thousands)".'
                    )
                unit = titled if len(units) == 1 or implied["scaled"] == measure else ""
            scales[measure] = settings.scale or float(unit or 1)
    return {measure: scale for measure, scale in scales.items() if scale != 1}


def with_measures(
    table: TextTable,
    frame: Frame,
    units: dict[str, str],
    implied: Facts,
    settings: FileSettings,
    notes: list[Note],
) -> TextTable:
    """`units` has the unit that the headings give for each of the table's columns of figures."""
    shared, units = "", dict(units)
    if "value" in table.columns and "measure" in table.columns:
        shared = units.pop("value")
        table = _by_measure_column(table, units, settings.measure or implied.get("measure"), settings, notes)
    elif "value" in table.columns:
        if "unit" in table.columns and settings.measure not in TABLE_COLUMNS:
            table, shared = _by_unit_column(table, notes)
        if measure := _named_values(table, frame, implied, settings, notes):
            units[measure] = units.pop("value")
            columns = {measure if role == "value" else role: cells for role, cells in table.columns.items()}
            ground: Ground = "option" if measure == settings.measure else "title"
            table = replace(table, columns=columns, grounds=table.grounds | {measure: ground})
    if "unit" in table.columns:
        table, unit = _by_unit_column(table, notes)
        shared = shared or unit
    if table.is_life_table and not units.keys() & TABLE_MAKERS:
        kind = (
            _EXPECTANCIES
            if "ex" in units
            else "has no lx, qx, mx or dx to make a life table, and is left out"
        )
        raise NotCounts(f"{table.name} {kind}.")
    scales = _scales(table, units, shared, implied, settings)
    said_below = [
        line
        for line in frame.footers
        if re.search(r"(figures|values|numbers|data|units?)\W+(are )?in thousands", plain(line))
    ]
    if said_below and not scales and not settings.scale and not table.customs.is_compilation:
        raise InputError(f"{table.name} ends with {said_below[0][:80]!r}. Set `scale` to 1000, or to 1.")
    for measure, scale in scales.items():
        notes.append(
            Note("info", "scaled", f"{table.name}: the figures of {measure} are multiplied by {scale:g}.")
        )
    return replace(table, scales=scales)
