"""Says what each column of a patch was read as and why, and which counts are left out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from lifetab.raw.reading import TABLE_COLUMNS, Note, Understood
from lifetab.raw.runs.grid import Grid, Texts, distinct_texts, numbered
from lifetab.raw.runs.header import heading
from lifetab.raw.runs.patch import Patch
from lifetab.raw.sifting.meanings import ODD
from lifetab.raw.sifting.series import Found, Names
from lifetab.raw.sifting.statistics import Statistic
from lifetab.raw.words.headers import facts

_MOST_LISTED, _WORDS_OF_A_TITLE, _NEARLY = 30, 5, 3e-4


def listed(labels: Iterable[str]) -> str:
    texts = distinct_texts(labels)
    more = f" and {len(texts) - _MOST_LISTED:,} more" * (len(texts) > _MOST_LISTED)
    return ", ".join(text[:60] for text in texts[:_MOST_LISTED]) + more


def headings_of(grid: Grid, patch: Patch) -> Understood:
    columns = np.flatnonzero(grid.is_filled[patch.rows].any(axis=0)).tolist()
    headings = {f"column {at + 1}": heading(grid, patch.header, at) for at in columns}
    return Understood(grid.sheet.name, [grid.sheet.numbers[row] for row in patch.header], headings)


@dataclass(frozen=True)
class Account:
    """`kept` has the series of the `chosen` statistics. `lost` and `undated` are counts that are left out."""

    grid: Grid
    patch: Patch
    kept: Found
    chosen: list[Statistic]
    lost: list[Statistic]
    undated: list[str]
    roles: dict[Names, str]

    def _of_labels(self) -> Iterator[tuple[str, str, str]]:
        """A place, what it was read as, and why."""
        for place, roles in self.kept.roles.items():
            yield place, ", ".join(role for role in dict.fromkeys(roles) if role != ODD), "its labels"
        for names, role in self.roles.items():
            yield names.place, role, "its labels" if names.role else "it tells the series apart"
        if self.patch.is_down:
            yield f"column {self.patch.age_line + 1}", "age", "its labels run through the ages"

    def _of_figures(self) -> Iterator[tuple[str, str, str]]:
        """Each column by its first figure that is read."""
        kept, reasons = self.kept, {own.measure: own.why for own in self.chosen if own.why}
        headed = {role for level in self.patch.top for role in kept.roles.get(level.place, [])}
        labels: dict[str, Texts] = {
            **{role: kept.facts[role].to_numpy() for role in ("sex", "year") if role in headed},
            **{role: names.words for names, role in self.roles.items() if names.is_heading},
        }
        series, ages = np.nonzero(kept.cells >= 0)
        columns, first = np.unique(kept.cells[series, ages] % len(self.grid.columns), return_index=True)
        measures = kept.facts["measure"].to_numpy()
        for column, own, age in zip(columns, series[first], ages[first], strict=True):
            said = [f"{role}={texts[own]}" for role, texts in labels.items() if texts[own]]
            said += [] if self.patch.is_down else [f"age={kept.ages[age]}"]
            why = reasons.get(measures[own], "its figures run along the ages")
            yield f"column {column + 1}", ", ".join([measures[own], *said]), why

    def explain(self, seen: Understood) -> None:
        for place, meaning, why in chain(self._of_labels(), self._of_figures()):
            if place in seen.headings:
                seen.meanings[place], seen.reasons[place] = meaning, why

    def _add_up(self, names: Names) -> bool:
        """Whether the largest is the sum of some others. They are then its parts, and no other statistic."""
        sizes = np.bincount(numbered(names.words), np.nansum(self.kept.values, axis=1))
        whole, *parts = np.sort(sizes)[::-1]
        sums = np.cumsum(parts[::-1])[1:] / (whole or np.nan)
        are_counts = self.chosen[0].measure not in TABLE_COLUMNS
        return are_counts and bool(np.isclose([*sums, *sums[-1:] / 2], 1, atol=_NEARLY).any())

    def _guesses(self) -> Iterator[tuple[str, bool]]:
        """Each with whether it could make a wrong table, and not only a wrong name."""
        for own in {(own.measure, own.why): own for own in self.chosen if own.why}.values():
            yield f"{own.place(self.grid)} is read as {own.measure}: {own.why}", own.ground == "contents"
        if self.kept.rival_years:
            yield "{} is read as the year, though {} has other years".format(*self.kept.rival_years), True
        for names, role in self.roles.items():
            if not names.role:
                taken = f"words such as {next(filter(None, names.words))[:40]!r} are taken for the {role}"
                yield (
                    f"{names.place} tells series apart, so {taken}",
                    names.is_heading and not self._add_up(names),
                )
        used, are_counts = {names.place for names in self.roles}, self.chosen[0].measure not in TABLE_COLUMNS
        for names in self.kept.names if are_counts else ():
            words = names.words[0]
            if (
                names.qualifies
                and names.size == 1
                and names.place not in used
                and len(words) > 3
                and not facts(words)
            ):
                is_short = len(words.split()) < _WORDS_OF_A_TITLE
                yield f"the words {words[:60]!r} are not understood, and are passed over", is_short

    def notes(self) -> Iterator[Note]:
        name, said = self.grid.sheet.name, self.kept.facts
        for guess, is_weighty in self._guesses():
            message = f"{name}: {guess}. `[columns]` can say otherwise."
            yield Note("warning" if is_weighty else "info", "role_from_contents", message)
        for measure, scale in dict.fromkeys(zip(said["measure"], said["scale"], strict=True)):
            if scale != 1:
                yield Note("info", "scaled", f"{name}: the figures of {measure} are multiplied by {scale:g}.")
        if self.undated:
            message = f"{name}: the year of {listed(self.undated)} is not understood, and they are not used."
            yield Note("warning", "columns_unused", f"{message} `[columns]` can rename them.")
        if self.lost:
            titles = listed(own.title(self.grid, self.patch.header) for own in self.lost)
            message = f"{name}: these look like counts too, and are not used: {titles}."
            yield Note("warning", "columns_unused", message)
