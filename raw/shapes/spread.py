"""What each column of figures holds: its measure, and the sex, year, age or area that its headings give."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lifetab.raw.reading import TABLE_COLUMNS, InputError, NoTable, NotCounts
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.words.ages import band_from_date
from lifetab.raw.words.dates import YEAR, is_month, is_year
from lifetab.raw.words.figures import STYLES, number
from lifetab.raw.words.headers import Facts, column_name, facts, names_within
from lifetab.raw.words.labels import MEASURES, plain, sex_of
from lifetab.raw.words.measures import symbol_measures
from lifetab.raw.words.pieces import pieces_of

AXES = ("dataset", "area", "stratum", "sex", "year", "quarter", "month", "week", "day", "age", "cause")
TABLE_MAKERS = {"lx", "qx", "mx", "dx"}
_VAGUE = {"total", "value", "unit", "stratum", "area"}
Level = list[Facts | None]


@dataclass
class Figures:
    column: Column
    said: Facts

    @property
    def measure(self) -> str:
        return self.said.get("measure", "value")

    @property
    def labels(self) -> tuple[tuple[str, str], ...]:
        return tuple((role, self.said[role]) for role in AXES if role in self.said)


def _level(texts: list[str]) -> Level:
    said = [{} if not text or column_name(text) else facts(text) for text in texts]
    if "q" in texts:
        said = [
            {"symbol": t} if len(t) == 1 and t in "mqaldLTeND" else s
            for t, s in zip(texts, said, strict=True)
        ]
    if 2 * sum(is_month(text) for text in texts) > len(texts):
        said = [{"month": t} if is_month(t) else s for t, s in zip(texts, said, strict=True)]
    if 2 * sum(map(is_year, texts)) > len(texts):
        # A year may be followed by the number of its footnote.
        said = [
            {"year": t[:4]} if re.fullmatch(rf"{YEAR} ?\d", t) else s
            for t, s in zip(texts, said, strict=True)
        ]
    sexes = {plain(s["sex"]) for s in said if s and "sex" in s}
    if len(sexes) == 1 and len(set(texts)) > 1:
        # One letter among other names need not be a sex.
        said = [None if len(t) == 1 and s and "sex" in s else s for t, s in zip(texts, said, strict=True)]
    if 2 * sum("age" in (s or {}) for s in said) > len(said):
        said = [
            {"age": t} if band_from_date(t) and "age" not in (s or {}) else s
            for t, s in zip(texts, said, strict=True)
        ]
    return said


def merged_facts(levels: list[Facts | None]) -> Facts | None:
    whole: Facts = {}
    for said in levels:
        if said is None:
            return None
        keeps_sex = "sex" in whole and sex_of(said.get("sex", "total")) == "total"
        whole |= said | ({"sex": whole["sex"]} if keeps_sex else {})
    return whole


def _tell_apart(found: list[Facts | None]) -> bool:
    named = [tuple(sorted(said.items())) for said in found if said and said.keys() & {"measure", "symbol"}]
    return bool(named) and len(set(named)) == len(named)


class _Spread:
    def __init__(
        self, frame: Frame, columns: list[Column], settings: FileSettings, axes: Iterator[str]
    ) -> None:
        self.frame, self.columns, self.axes, self.asked = frame, columns, axes, iter(settings.across)
        self.texts = [list(row) for row in zip(*(column.headers for column in columns), strict=True)]
        self.levels = list(map(_level, self.texts))
        self.titles: list[str] = []

    def _named_role(self, level: int) -> str | None:
        """The role that a corner cell, or a heading over the whole row, gives to a header row."""
        corner = next(column for column in self.frame.columns if column.place.startswith("column")).headers
        names = [corner[level]] * any(corner[level + 1 :])
        roles = map(column_name, names + (self.texts[level - 1][:1] if level else []))
        return next((role for role in roles if role in ("area", "stratum", "cause", "dataset")), None)

    def _settle(self, level: int) -> None:
        """Decides whether the unknown headings of a row are labels, a title, or columns to leave out."""
        texts, said = self.texts[level], self.levels[level]
        known = {role for found in said if found for role in found}
        # Symbols in the last row may tell the columns apart, with or without the sexes or years above.
        others = [merged_facts([row[at] for row in self.levels[level + 1 :]]) for at in range(len(texts))]
        if (
            not _tell_apart(others)
            and level < len(self.levels) - 1
            and all("symbol" in (own or {}) for own in self.levels[-1])
        ):
            others = [
                merged_facts([row[at] for row in (*self.levels[:level], self.levels[-1])])
                for at in range(len(texts))
            ]
        is_last = level == len(self.levels) - 1
        role = next(self.asked, None) or self._named_role(level)
        if not role and len(set(texts)) > 1 and not known & {*AXES, "total"} and _tell_apart(others):
            pieces = pieces_of(tuple(texts), may_be_ages=False)
            sexes = [{role: pieces[text][role] for role in {"sex"} & pieces[text].keys()} for text in texts]
            self.levels[level] = [found or sex for found, sex in zip(said, sexes, strict=True)]
            return
        if not role and not known <= _VAGUE:
            return
        if not role and len(set(texts)) == 1 and len(self.levels) > 1:
            self.titles.append(texts[0])
            self.levels[level] = [{}] * len(texts)
            return
        if not role and "value" not in known and (len(self.levels) > 1 or "total" not in known):
            role = "area" if "area" in known else "stratum" if "stratum" in known else next(self.axes, None)
        if role:
            self.levels[level] = [{role: text} if text else {} for text in texts]
        elif not is_last:
            row = self.frame.header_rows[level]
            example = next(text for text, found in zip(texts, said, strict=True) if found is None)
            raise InputError(
                f"{self.frame.name}, row {row}: the heading {example[:60]!r} is not understood. Set `across` "
                'to what the row holds, as ["area"], or leave the row out of `header_row`.'
            )

    def read(self) -> list[Facts | None]:
        wrapped = [facts(column.name) for column in self.columns]
        is_wrapped = len(self.levels) > 1 and None in self.levels[-1] and None in self.levels[-2]
        if is_wrapped and _tell_apart(wrapped):
            return [None if said is None else dict(said) for said in wrapped]
        for level in range(len(self.levels)):
            if None in self.levels[level]:
                self._settle(level)
        return [merged_facts([row[at] for row in self.levels]) for at in range(len(self.columns))]


def _are_decrements(deaths: Column, survivors: Column) -> bool:
    """Whether a column called deaths is only the fall in the survivors beside it."""
    for style in STYLES:
        dx, lx = (
            [number(text, style) for text in c.cells.slice(0, 5).to_pylist()] for c in (deaths, survivors)
        )
        falls = [(a - b, died) for a, b, died in zip(lx, lx[1:], dx, strict=False) if a and b and died]
        if len(falls) > 1 and all(abs(fall - died) <= min(1, fall / 20) for fall, died in falls):
            return True
    return False


def _starts_from_a_radix(column: Column) -> bool:
    return any(re.fullmatch(r"1(?:[,. \xa0]?0){4,7}", text) for text in column.sample[:1])


def _name_measures(found: list[Figures], settings: FileSettings) -> list[Figures]:
    """Settles symbols, and the words that mean one thing among counts and another in a life table."""
    symbols = {figures.said["symbol"] for figures in found if "symbol" in figures.said}
    meanings = symbol_measures(symbols, any(figures.measure == "lx" for figures in found))
    kept = []
    for figures in found:
        said, unit = figures.said, figures.said.get("unit", "")
        if "symbol" in said and (meaning := meanings[said["symbol"]]):
            said["measure"] = meaning if figures.measure not in TABLE_COLUMNS else figures.measure
        elif "symbol" in said and "measure" not in said and not (settings.measure and len(symbols) == 1):
            continue
        if unit.startswith("per") and figures.measure == "deaths":
            said["measure"] = "mx"
        if figures.measure in TABLE_COLUMNS or not unit.startswith(("per", "rate")):
            kept.append(figures)
    by_measure = {figures.measure: figures for figures in reversed(kept)}
    renamed = {}
    if {"lx", "deaths"} <= by_measure.keys() and "population" not in by_measure:
        if _are_decrements(by_measure["deaths"].column, by_measure["lx"].column):
            renamed = {"deaths": "dx", "exposure": "person_years"}
    elif "lx" not in by_measure and "person_years" in by_measure:
        # Survivors are often headed Lx, but no person-years start from a round number.
        renamed = {"person_years": "lx"} if _starts_from_a_radix(by_measure["person_years"].column) else {}
    elif (
        "deaths" not in by_measure
        and by_measure.keys() & TABLE_MAKERS
        and "person" in plain(by_measure.get("exposure", kept[0]).column.name)
    ):
        renamed = {"exposure": "person_years"}
    for figures in kept:
        if figures.measure in renamed and not (figures.column.is_named_by_user):
            figures.said["measure"] = renamed[figures.measure]
    return kept


def _of_one_kind(found: list[Figures], labelled: set[str], settings: FileSettings) -> list[Figures]:
    """Counts, where there are any; otherwise the columns of a life table."""
    measures = {figures.measure for figures in found}
    values = [figures for figures in found if figures.measure == "value"]
    counted = [figures.said for figures in found if figures.measure in MEASURES]
    if len(counted) == 1 and "total" in counted[0] and not settings.measure:
        # The sexes that follow a total are its parts.
        shared = {role: label for role, label in counted[0].items() if role not in ("total", "sex")}
        for figures in values:
            if figures.said.keys() - {"total"} == {"sex"}:
                figures.said |= shared
    elif len(measures & set(MEASURES)) == 1 and not any("sex" in said for said in counted):
        # So are those that have the ages of a measure's columns.
        ages = {said.get("age") for said in counted} - {None}
        for figures in values:
            if figures.said.keys() == {"sex", "age"} and figures.said["age"] in ages:
                figures.said["measure"] = counted[0]["measure"]
    if measures & set(MEASURES):
        is_named = "measure" in labelled or settings.measure not in (None, *measures)
        values = [figures for figures in values if "value" in figures.said and is_named]
    elif measures & TABLE_MAKERS and not settings.measure:
        values = [figures for figures in values if "value" in figures.said]
    counts = [
        figures for figures in found if figures.measure in MEASURES or any(figures is v for v in values)
    ]
    return counts or [figures for figures in found if figures.measure != "value"]


def _without_lookalikes(frame: Frame, found: list[Figures]) -> list[Figures]:
    """Leaves out a column that numbers the rows, and `survivors without smallpox` beside `survivors`."""
    plainly = {(figures.measure, figures.labels) for figures in found if "rest" not in figures.said}
    found = [f for f in found if "rest" not in f.said or (f.measure, f.labels) not in plainly]
    return [
        figures
        for figures in found
        if figures.said.keys() - {"value"} or (figures.said and figures.column is not frame.columns[0])
    ] or found


def _complete(frame: Frame, found: list[Figures], settings: FileSettings) -> list[Figures]:
    """Gives every column a label for each role that any has. A column without one is the total."""
    aged = [figures for figures in found if "age" in figures.said]
    if (
        len(aged) == 1
        and re.fullmatch(r"\D+[1-9]\d", name := aged[0].column.name)
        and "age" not in names_within(name)
    ):
        raise NoTable(
            f"{frame.at_header}: the number in {name!r} may be a year. Name the figures under `[columns]`."
        )
    lettered = [
        f.column.name for f in aged if f.said.keys() == {"age"} and re.match(r"[nN]_?\d", f.column.name)
    ]
    if lettered and {f.said["sex"] for f in aged if "sex" in f.said} == {"m"}:
        raise NoTable(
            f"{frame.at_header}: the letter of {lettered[0]!r} may be a sex. Name it under `[columns]`."
        )
    if aged and not any("sex" in figures.said for figures in aged):
        # Beside ages for one sex or for both, a column such as "All males" is their total or no concern.
        others = [figures for figures in found if "age" not in figures.said]
        totals = [f for f in others if len(others) == 1 or sex_of(f.said.get("sex", "total")) == "total"]
        found = aged + [Figures(f.column, {k: v for k, v in f.said.items() if k != "sex"}) for f in totals]
    roles = {role for figures in found for role, _ in figures.labels}
    kept: dict[object, Figures] = {}
    for figures in found:
        said = figures.said
        if "year" in roles and "year" not in said:
            if "total" in said:
                continue
            if not settings.year:
                raise InputError(
                    f"{frame.name}: {figures.column.name!r} has no year, though other columns have. Give "
                    "--year."
                )
            said["year"] = str(settings.year)
        figures.said = {role: "" if role == "day" else "Total" for role in roles} | said
        if (twin := kept.setdefault((figures.measure, figures.labels), figures)) is not figures:
            raise InputError(
                f"{frame.at_header}: two columns give the {figures.measure}: {twin.column.place} and "
                f"{figures.column.place}, {figures.column.name!r}. Under `[columns]`, rename one or set it "
                'to "ignore".'
            )
    return list(kept.values())


def figure_columns(
    frame: Frame, columns: list[Column], labelled: set[str], settings: FileSettings, axes: Iterator[str]
) -> tuple[list[Figures], list[str]]:
    """The columns that are read, and any headings that serve as titles. `labelled` are the rows' roles."""
    spread = _Spread(frame, columns, settings, axes)
    said = spread.read()
    found = [Figures(column, own) for column, own in zip(columns, said, strict=True) if own is not None]
    if len(columns) == 1 and not found and settings.measure:
        found = [Figures(columns[0], {"value": ""})]
    named = _of_one_kind(_name_measures(found, settings), labelled, settings) if found else []
    if not named and any(figures.said.get("unit", "").startswith(("per", "rate")) for figures in found):
        raise NotCounts(
            f"{frame.name} holds rates or shares, not counts, and is left out. If a column is a life table's "
            "mx or qx, say so with --measure, or under `[columns]`."
        )
    if not named:
        names = ", ".join(repr(column.name[:40]) for column in columns[:6])
        raise NoTable(
            f"{frame.at_header}: no column is headed population, deaths, exposure or value (found {names}). "
            'Name them under `[columns]`, or set `across` to what the headings are, as ["area"].'
        )
    if "sex" in labelled and all(sex_of(figures.said.get("sex", "")) == "total" for figures in named):
        # Beside a column of sexes, "Persons" is the unit.
        named = [
            Figures(f.column, {"value": ""} | {k: v for k, v in f.said.items() if k != "sex"}) for f in named
        ]
    named = _without_lookalikes(frame, named)
    named = [f for f in named if not labelled & dict(f.labels).keys()] or named
    return _complete(frame, named, settings), spread.titles
