"""Which of the columns that hold years gives those of the figures, and not of a code, a map or a standard."""

from dataclasses import dataclass, field

from lifetab.raw.runs.grid import Texts, distinct_texts
from lifetab.raw.runs.levels import Level
from lifetab.raw.words.dates import day_in, is_time, is_year, parse_year
from lifetab.raw.words.headers import column_name, known_facts, names_codes, names_time
from lifetab.raw.words.labels import plain


@dataclass
class YearColumns:
    is_dated: bool
    """The options or the titles give a year."""
    rivals: list[str] = field(default_factory=list)
    """The column whose years are read, and one with other years and as good a claim."""
    _rank: tuple[bool, int, bool] = (False, 0, False)
    _place: str = ""

    def _is_too_weak(self, level: Level) -> bool:
        """One label under a heading that names no time, as `NUTS 2021` is."""
        labels = distinct_texts(level.labels)
        if len(labels) != 1 or names_time(level.name):
            return False
        is_telling = is_time(labels[0]) or day_in(plain(labels[0])) or "measure" in known_facts(labels[0])
        return self.is_dated or not is_telling

    def admit(self, level: Level, years: Texts, earlier: Texts) -> bool:
        """Of columns that differ, one that is no code wins, and then the one with most years."""
        if self._is_too_weak(level):
            return False
        pairs = set(zip(earlier, years, strict=True))
        differs = any(is_year(a) and b.isdecimal() and parse_year(a) != int(b) for a, b in pairs)
        size, is_headed = sum(map(is_time, set(years))), column_name(level.name) in ("year", "date")
        rank = not names_codes(level.name), size, is_headed
        if differs and rank == self._rank:
            self.rivals = [self._place, level.place]
        if rank <= self._rank:
            return not differs
        self._rank, self._place = rank, level.place
        return True
