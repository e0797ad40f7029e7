"""What every reader takes and returns."""

from dataclasses import dataclass, field

import pyarrow as pa

from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Severity

DEFAULT_DATASET, DEFAULT_AREA, DEFAULT_STRATUM = "main", "unspecified", "total"
# What a survey of health gives by age. Like a life table's columns, it cannot be summed.
SURVEY_COLUMNS = ("prevalence", "sample_size")
# The measures of blocks that are columns of a life table or of a survey, not counts.
TABLE_COLUMNS = ("mx", "qx", "ax", "lx", "dx", "person_years", "person_years_above", "ex", *SURVEY_COLUMNS)
MONTHLY_BIRTHS = "monthly_births"

SERIES_KEY = pa.schema(
    [
        ("dataset", pa.string()),
        ("area", pa.string()),
        ("stratum", pa.string()),
        ("sex", pa.string()),
        ("year", pa.int32()),
        ("measure", pa.string()),
        ("date", pa.date32()),
        # The calendar years that events are summed over, of which `year` is the middle; NULL for one.
        ("period_years", pa.int32()),
    ]
)


class InputError(LifetabError):
    """A file is refused. The message names the file, the row and the remedy."""


class UnknownLabels(InputError):
    """`labels` has, by role, every label that is not understood."""

    def __init__(self, first: str, labels: dict[str, list[str]] | None = None) -> None:
        self.labels = labels or {}
        listed = [
            f"{role} " + ", ".join(repr(text[:40]) for text in texts[:30]) + " …" * (len(texts) > 30)
            for role, texts in self.labels.items()
        ]
        is_one = sum(map(len, self.labels.values())) < 2
        super().__init__(first if is_one else f"{first} All that are not understood: {'; '.join(listed)}.")


class NoMeasure(InputError):
    """All of a table is understood but what its figures count."""


class Undecided(InputError):
    """Only the user can settle it, so no other reading is tried."""


class NotCounts(InputError):
    """A file is sound but holds nothing to load, as a table of life expectancies does."""


class NoTable(InputError):
    """No table is recognised. Beside sheets or members that have one, this one is only left out."""


class NoFigures(NoTable):
    """There are not even figures, as on a sheet of notes."""


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say for itself."""

    dataset: str | None = None
    area: str | None = None
    stratum: str | None = None
    sex: str | None = None
    year: int | None = None
    date: str | None = None
    measure: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    per: int | None = None


@dataclass(frozen=True)
class Cell:
    """One figure's place in a series. No `age` is unknown age; an age with no width is the open group."""

    age: int | None
    age_width: int | None
    triangle: str | None = None
    cause: str | None = None


@dataclass(frozen=True)
class Block:
    """Series that have the same cells: a row of `keys` (SERIES_KEY) for each row of `values`.

    Nobody is in two cells, the bands of known ages adjoin without gap or overlap, and every value is
    finite. A band has either both triangles or neither.
    """

    keys: pa.Table
    cells: tuple[Cell, ...]
    values: Floats

    @property
    def measure(self) -> str:
        return str(self.keys["measure"][0].as_py())


@dataclass(frozen=True)
class Note:
    """Something assumed about a file, or left out of it."""

    severity: Severity
    code: str
    message: str


@dataclass(frozen=True)
class Reading:
    format: str
    blocks: list[Block]
    notes: list[Note] = field(default_factory=list)


@dataclass
class Understood:
    """How a table was read, as far as it got. `meanings` and their `reasons` are by the columns' places."""

    name: str
    header_rows: list[int]
    headings: dict[str, str]
    meanings: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    rejected: list[str] = field(default_factory=list)
    """Why each reading that was tried before this one failed."""
    unknown_labels: dict[str, list[str]] = field(default_factory=dict)
