"""Chooses the columns of figures by how they behave, where their headings are understood only in part."""

from dataclasses import replace

import numpy as np

from lifetab.raw.contents.behaviour import Statistic, are_counts, are_risks, fits, statistics_of
from lifetab.raw.contents.beside_ages import with_totals_only
from lifetab.raw.contents.columns import with_role
from lifetab.raw.contents.headings import what_headings_say
from lifetab.raw.contents.identities import life_tables
from lifetab.raw.contents.samples import Sample
from lifetab.raw.contents.telling_apart import told_apart
from lifetab.raw.reading import TABLE_COLUMNS, InputError, NoTable
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import role_of
from lifetab.raw.shapes.spread import AXES
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.headers import IGNORE
from lifetab.raw.words.labels import MEASURES, sex_of
from lifetab.raw.words.titles import implied_facts

_MOST_PAIRS = 64


class _Choice:
    def __init__(self, frame: Frame, settings: FileSettings) -> None:
        self.frame, self.sample = frame, Sample(frame)
        self.role = "stratum" if settings.area or with_role(frame, "area") else "area"
        titled = implied_facts([*frame.title_lines, frame.sheet]).get("measure")
        self.asked = settings.measure or (titled if titled in (*MEASURES, *TABLE_COLUMNS) else None)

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
        if not np.isclose(whole, self.sample.figures(part).sum() + odd.size(self.sample), rtol=1e-4):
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
            or [
                s for s in counts if not s.measure and s.other and s.shape(self.sample) in (None, measures[0])
            ]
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
                if s.shape(self.sample) == (own[0].shape(self.sample) or "")
            ]
        if counts or (found.keys() & {"qx", "mx", "dx"} and self.asked not in MEASURES):
            return counts or found
        is_mixed = len({statistic.shape(self.sample) for statistic in unnamed} - {None}) > 1
        return {None: unnamed} if unnamed and not is_mixed else {}

    def counts_or_risks(self, statistics: list[Statistic]) -> list[Statistic]:
        if not with_role(self.frame, "measure"):
            statistics = self.with_deaths_and_people(statistics)
            if not self.asked and not any(statistic.measure for statistic in statistics):
                statistics = list(map(self.named_if_risks, statistics))
        told = [told_apart(own, self.role, self.sample) for own in self.by_measure(statistics).values()]
        # Deaths and people that are divided in different ways would never meet.
        is_divided = len(told) < 2 or all(len(own) > 1 for own in told)
        return [statistic for own in told for statistic in own if is_divided or not statistic.other]

    def lost(self, statistics: list[Statistic], chosen: list[Statistic]) -> set[str]:
        """The places of counts that are left out. If they are more than those kept, those are only a part."""
        kept = {column.place for statistic in chosen for column in statistic.columns}
        counts = [s for s in statistics if s.columns[0].place not in kept and are_counts(s, self.sample)]
        counts = [s for s in counts if s.shape(self.sample) and s.measure not in TABLE_COLUMNS]
        for lost in counts:
            alike = [s.size(self.sample) for s in chosen if s.shape(self.sample) == lost.shape(self.sample)]
            if alike and lost.size(self.sample) > 1.5 * max(alike):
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
    plainly_named = {statistic.measure for statistic in statistics if not statistic.other}
    has_counts = plainly_named >= {"deaths", "population"}
    tables = [] if has_counts else life_tables(columns, statistics, choice.asked, choice.role, choice.sample)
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
