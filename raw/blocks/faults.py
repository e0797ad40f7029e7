"""Whether a faulty series refuses its table, or is only left out."""

from collections.abc import Iterator

from lifetab.raw.blocks.layouts import MANY_SERIES, Tolerance
from lifetab.raw.blocks.series import Series
from lifetab.raw.reading import InputError, NotCounts, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import TextTable

_MOST_FAULTY, _MOST_LISTED = 0.2, 50


def is_strict(table: TextTable, settings: FileSettings) -> bool:
    """Whether whoever gives the table can mend it, or asks for every fault to refuse it."""
    return table.is_own_layout or settings.skip_faulty_series is False


class Faults:
    """Where most of a publisher's many series pass, the reading is right, and the faults are the file's."""

    def __init__(self, series: Series) -> None:
        self.table, asked, size = series.table, series.settings.skip_faulty_series, len(series.keys)
        lenient: Tolerance = "wide" if size >= MANY_SERIES else "narrow"
        self.tolerance: Tolerance = "none" if is_strict(self.table, series.settings) else lenient
        skips_all = self.table.customs.is_compilation if asked is None else asked
        self.allowed = float("inf") if skips_all else _MOST_FAULTY * size * (self.tolerance == "wide")
        self.found: list[tuple[InputError, int]] = []
        # Each cost a life table only one of its columns.
        self.slips: list[InputError] = []

    def add(self, error: InputError, series: int, is_shared: bool = False) -> None:
        """Raises the first once there are too many, or one `is_shared` by the table's design.

        A series with only a total counts as none.
        """
        self.found.append((error, series))
        self.allowed -= series * (not isinstance(error, NotCounts))
        if self.allowed < 0 or (is_shared and self.allowed < float("inf")):
            raise self.first from None

    @property
    def first(self) -> InputError:
        return min((error for error, _ in self.found), key=lambda error: isinstance(error, NotCounts))

    def notes(self) -> Iterator[Note]:
        if self.slips:
            alike = f", as in {len(self.slips) - 1:,} more tables" * (len(self.slips) > 1)
            yield Note(
                "warning",
                "column_left_out",
                f"A column is left out{alike}, and the others are read: {self.slips[0]}",
            )
        for error, count in self.found[:_MOST_LISTED]:
            alike = f", with {count - 1} more like it" * (count > 1)
            yield Note("warning", "series_left_out", f"A series is left out{alike}: {error}")
        if rest := sum(count for _, count in self.found[_MOST_LISTED:]):
            yield self.table.note("warning", "series_left_out", f"{rest} more faulty series are left out.")
