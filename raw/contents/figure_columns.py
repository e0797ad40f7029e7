"""Chooses the columns of figures by how they behave, where their headings are understood only in part.

A statistic is kept if its figures fit a measure. The words that tell kept statistics of one measure apart
name their areas, strata or causes.
"""

import re
from dataclasses import replace

import numpy as np

from lifetab.raw.contents.behaviour import Statistic, are_counts, are_risks, fits, statistics_of
from lifetab.raw.contents.beside_ages import with_totals_only
from lifetab.raw.contents.columns import with_role
from lifetab.raw.contents.headings import LEVELS, what_headings_say
from lifetab.raw.contents.identities import life_table_columns
from lifetab.raw.contents.samples import Sample
from lifetab.raw.reading import TABLE_COLUMNS, InputError, NoTable
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import role_of
from lifetab.raw.shapes.spread import AXES
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.headers import IGNORE, names_within
from lifetab.raw.words.labels import MEASURES, is_stratum, plain, sex_of
from lifetab.raw.words.titles import implied_facts

_MOST_PAIRS, _MANY_PARTS, _WORDS_OF_A_TITLE = 64, 4, 5


def _without_shared_words(statistics: list[Statistic]) -> tuple[list[Statistic], str]:
    """Words that all have in one header row tell none apart."""
    rows = [statistic.other.split(LEVELS) for statistic in statistics]
    shared = {at: text for at, text in enumerate(rows[0]) if all(row[at : at + 1] == [text] for row in rows)}
    names = [", ".join(text for at, text in enumerate(row) if text and at not in shared) for row in rows]
    if len(names) > 1 and all(min(names, key=len) in name.split() for name in names):
        # One has nothing but a word that all have.
        shared[-1] = word = min(names, key=len)
        names = [" ".join(own for own in name.split() if own != word) for name in names]
    renamed = [replace(statistic, other=name) for statistic, name in zip(statistics, names, strict=True)]
    return renamed, " ".join(filter(None, shared.values()))


class _Choice:
    def __init__(self, frame: Frame, settings: FileSettings) -> None:
        self.frame, self.sample = frame, Sample(frame)
        self.role = "stratum" if settings.area or with_role(frame, "area") else "area"
        titled = implied_facts([*frame.title_lines, frame.sheet]).get("measure")
        self.asked = settings.measure or (titled if titled in (*MEASURES, *TABLE_COLUMNS) else None)

    def shape(self, statistic: Statistic) -> str | None:
        return self.sample.profile(statistic.columns).shape

    def size(self, statistic: Statistic) -> float:
        return float(self.sample.figures(statistic.columns).sum())

    def life_tables(self, columns: list[Column], statistics: list[Statistic]) -> list[Statistic]:
        if not (found := life_table_columns(columns, self.sample)):
            return []
        survivors = [
            replace(c, said=c.facts | {"measure": "lx"}) for c in columns if c in found and found[c][0] is c
        ]
        # Survivors that nothing else bears out could be a population, or an expectation of 100.
        is_lone = len(found) == len(survivors) and not any("measure" in column.facts for column in found)
        if is_lone and (self.asked not in (None, "lx") or 3 * len(survivors) < len(columns)):
            return []
        tables = _without_shared_words(statistics_of(survivors))[0]
        names = {column.place: table.other for table in tables for column in table.columns}
        if len({tuple(map(column.facts.get, AXES)) for column in survivors}) == len(survivors):
            # Their sexes or years tell them apart.
            names = dict.fromkeys(names, "")
        chosen = []
        for column in filter(found.__contains__, columns):
            lx, said = found[column]
            labels = {role: lx.facts[role] for role in AXES if role in lx.facts}
            labels |= {self.role: names[lx.place]} if names[lx.place] else {}
            why = f"it follows from {lx.place}" if column is not lx else "it falls from a round number"
            column = replace(
                column,
                said=labels | said,
                why=why,
                is_guess=bool(names[lx.place]) or (is_lone and not self.asked),
            )
            chosen.append(Statistic(said["measure"], "", [column]))
        # No identity shows ax, and rounding can hide the others.
        lacking = set(TABLE_COLUMNS) - {statistic.measure for statistic in chosen}
        named = [
            s
            for s in statistics
            if s.measure in lacking and not s.other and not set(s.columns) & found.keys()
        ]
        return chosen + named * (len(tables) == 1)

    def with_other_sex(self, statistics: list[Statistic]) -> list[Statistic]:
        """What a total holds beside one sex is the other, whatever it is called."""
        if len(statistics) != 2 or statistics[0].measure != statistics[1].measure:
            return statistics
        plainest, odd = sorted(statistics, key=lambda statistic: len(statistic.other))
        by_sex: dict[str | None, list[Column]] = {}
        for column in plainest.columns:
            by_sex.setdefault(sex_of(column.facts.get("sex", "total")), []).append(column)
        if plainest.other or len(by_sex) != 2 or "total" not in by_sex:
            return statistics
        whole, (known, part) = self.sample.figures(by_sex.pop("total")).sum(), by_sex.popitem()
        if not np.isclose(whole, self.sample.figures(part).sum() + self.size(odd), rtol=1e-4):
            return statistics
        other = odd.with_columns(
            "with one sex it makes the total", False, sex="male" if known == "female" else "female"
        )
        return [replace(plainest, columns=plainest.columns + other.columns)]

    def with_deaths_and_people(self, statistics: list[Statistic]) -> list[Statistic]:
        """Names the one pair, if there is just one, whose ratio is a death rate."""
        counts = [s for s in statistics if not is_cause(s.other) and fits(s, s.measure, self.sample)]
        deaths, people = (
            [s for s in counts if s.measure in measures]
            or [s for s in counts if not s.measure and s.other and self.shape(s) in (None, measures[0])]
            for measures in (("deaths",), ("population", "exposure"))
        )
        profile = self.sample.profile
        pairs = [(d, p) for d in deaths for p in people] if len(deaths) * len(people) <= _MOST_PAIRS else []
        pairs = [(d, p) for d, p in pairs if profile(d.columns).are_deaths_of(profile(p.columns))]
        if len(pairs) != 1:
            return statistics
        why = "the ratio of {!r} to {!r} is a death rate at each age".format(
            *(s.columns[0].name for s in pairs[0])
        )
        return [s for s in statistics if s not in pairs[0]] + [
            s if s.measure else Statistic(measure, "", s.columns).with_columns(why, True)
            for s, measure in zip(pairs[0], ("deaths", "population"), strict=True)
        ]

    def named_if_risks(self, statistic: Statistic) -> Statistic:
        """Figures that no heading or title names are known only if they are risks that end in 1."""
        first = self.sample[statistic.columns[0]][self.sample.first_series[0]]
        first = first[~np.isnan(first)]
        if len(first) and first[-1] == first.max() == 1 and are_risks(statistic, self.sample):
            return replace(statistic, measure="qx").with_columns("it rises with age to 1", False)
        return statistic

    def are_parts(self, parts: list[Statistic], whole: Statistic) -> bool:
        """Regions and their provinces together make the whole twice."""
        total, sizes = self.size(whole), list(map(self.size, parts))
        times = sum(sizes) / total if total else 0
        return max(sizes) < total and (len(parts) >= _MANY_PARTS or abs(times - round(times)) < 0.005 < times)

    def told_apart(self, statistics: list[Statistic]) -> list[Statistic]:
        """Of those of one measure: the plainest, and others only where they are its parts."""
        # Beside figures by year, one with no year is their sum.
        if len({column.facts.get("year") for s in statistics for column in s.columns} - {None}) > 1:
            statistics = [s for s in statistics if any("year" in column.facts for column in s.columns)]
        statistics, shared = _without_shared_words(statistics)
        years = [{column.facts.get("year") for column in s.columns} for s in statistics]
        if len(set().union(*years)) == sum(map(len, years)) > len(years[0]) and not any(
            is_cause(s.other) or is_stratum(s.other) for s in statistics
        ):
            # Their years tell them apart, as those of a census and of a projection do.
            shared = " ".join(filter(None, (shared, *(s.other for s in statistics))))
            statistics = [
                replace(statistics[0], other="", columns=[c for s in statistics for c in s.columns])
            ]
        plainest, named = [s for s in statistics if not s.other], [s for s in statistics if s.other]
        # Figures that are given again count once; any that differ will be refused.
        plainest[1:] = [s for s in plainest[1:] if self.size(s) != self.size(plainest[0])]
        # Beside a run of yearly estimates, a census of one of those years is left out.
        plainest[1:] = [s for s in plainest[1:] if 3 * len(s.columns) > len(plainest[0].columns)]
        # Bare numbers, as the durations of a select table are, name nothing.
        if all(s.other.isdigit() for s in named) or (plainest and not self.are_parts(named, plainest[0])):
            named = []
        titles = " ".join(self.frame.title_lines)
        are_kinds = titles and "area" not in names_within(titles) and len(named) < _MANY_PARTS
        are_kinds = are_kinds or all(re.search(r"\d{3}$", statistic.other) for statistic in named)
        role = "stratum" if are_kinds or any(is_stratum(s.other) for s in named) else self.role
        role = "cause" if 3 * sum(is_cause(s.other) for s in named) >= len(named) else role
        why = f"its unknown words tell it from others of its shape, and are taken for the {role}"
        kept = plainest + [s.with_columns(why, True, **{role: s.other}) for s in named]
        why = f"the words {plain(shared)[:60]!r} are not understood, and are passed over"
        if is_cause(shared) or (is_stratum(shared) and not named):
            labels = {"cause" if is_cause(shared) else "stratum": shared}
            return [s.with_columns("its heading", False, **labels) for s in kept]
        if re.search(r"\w{4}", shared) and not any(s.columns[0].is_guess for s in kept):
            is_guess = len(shared.split()) < _WORDS_OF_A_TITLE
            return [s.with_columns(why, is_guess and s.measure not in TABLE_COLUMNS) for s in kept]
        return kept

    def by_measure(self, statistics: list[Statistic]) -> dict[str | None, list[Statistic]]:
        """Counts, where there are any; otherwise risks, or the figures that no heading names."""
        found: dict[str | None, list[Statistic]] = {}
        for statistic in statistics:
            if fits(statistic, statistic.measure or self.asked, self.sample):
                found.setdefault(statistic.measure, []).append(statistic)
        unnamed = found.pop(None, [])
        counts: dict[str | None, list[Statistic]] = {
            measure: own for measure, own in found.items() if measure in MEASURES
        }
        if (
            len(counts) == 1
            and len(own := next(iter(counts.values()))) == 1
            and self.asked in (None, own[0].measure)
        ):
            # A measure may be named once, over the total, and not again over its parts.
            parts = [s for s in unnamed if s.other or "sex" in s.columns[0].facts]
            own += [
                replace(s, measure=own[0].measure)
                for s in parts
                if self.shape(s) == (self.shape(own[0]) or "")
            ]
        if counts or (found.keys() & {"qx", "mx", "dx"} and self.asked not in MEASURES):
            return counts or found
        is_mixed = len(set(map(self.shape, unnamed)) - {None}) > 1
        return {None: unnamed} if unnamed and not is_mixed else {}

    def counts_or_risks(self, statistics: list[Statistic]) -> list[Statistic]:
        if not with_role(self.frame, "measure"):
            statistics = self.with_deaths_and_people(statistics)
            if not self.asked and not any(statistic.measure for statistic in statistics):
                statistics = list(map(self.named_if_risks, statistics))
        told = [self.told_apart(own) for own in self.by_measure(statistics).values()]
        # Deaths and people that are divided in different ways would never meet.
        is_divided = len(told) < 2 or all(len(own) > 1 for own in told)
        return [statistic for own in told for statistic in own if is_divided or not statistic.other]

    def lost(self, statistics: list[Statistic], chosen: list[Statistic]) -> set[str]:
        """The places of counts that are left out. If they are more than those kept, those are only a part."""
        kept = {column.place for statistic in chosen for column in statistic.columns}
        counts = [s for s in statistics if s.columns[0].place not in kept and are_counts(s, self.sample)]
        counts = [s for s in counts if self.shape(s) and s.measure not in TABLE_COLUMNS]
        for lost in counts:
            alike = [self.size(s) for s in chosen if self.shape(s) == self.shape(lost)]
            if alike and self.size(lost) > 1.5 * max(alike):
                raise InputError(
                    f"{self.frame.at_header}: {lost.columns[0].name[:60]!r} is not understood, and has more "
                    "than the columns that are. Name the figures under `[columns]`."
                )
        return {column.place for statistic in counts for column in statistic.columns}


def with_figures_chosen(frame: Frame, settings: FileSettings) -> Frame:
    said = what_headings_say(frame)
    read = {column: replace(column, said=said[column]) for column in said if not role_of(column)}
    choice = _Choice(frame := frame.changed(dict(read)), settings)
    columns = with_totals_only(list(read.values()), choice.sample)
    statistics = choice.with_other_sex(statistics_of(columns))
    if not choice.sample.has_every_age:
        raise NoTable(f"{frame.name} has too few ages to tell its columns by their contents.")
    has_counts = {statistic.measure for statistic in statistics if not statistic.other} >= {
        "deaths",
        "population",
    }
    tables = [] if has_counts else choice.life_tables(columns, statistics)
    chosen = tables or choice.counts_or_risks(statistics)
    lost = set() if tables else choice.lost(statistics, chosen)
    kept = {}
    for statistic in chosen:
        named = {"measure": statistic.measure} if statistic.measure else {"value": ""}
        for column in statistic.columns:
            labels = {role: label for role, label in column.facts.items() if role in (*AXES, "unit", "total")}
            kept[column.place] = replace(column, said=labels | named)
    why = "it does not behave like the figures that are read"
    return frame.changed(
        {
            c: kept.get(c.place) or replace(c, said=None, role=IGNORE, why=why, is_guess=c.place in lost)
            for c in read.values()
        }
    )
