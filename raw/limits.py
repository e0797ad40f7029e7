"""The most that a file may hold. Each limit is far above real use."""

from lifetab.raw.reading import InputError

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 2_000_000_000
# Tables shrink ten- or twentyfold. Small archives are not held to the ratio.
PACKING_RATIO, SMALL_BYTES = 200, 10_000_000
# Text that is aligned, or has blank or ragged rows, takes many times its size in memory.
UNTIDY_BYTES = 400_000_000
MARKUP_BYTES = 100_000_000
MEMBERS = 10_000
# Of a table that is searched for runs of ages.
SEARCHED_CELLS = 10_000_000
COLUMNS = 20_000
CELL_CHARACTERS = 32_767
# These formats can claim far more cells than they have bytes.
PARQUET_CELLS = 500_000_000
CUBE_CELLS = 50_000_000
WORKBOOK_CELLS = 20_000_000
SETTINGS_BYTES = 1_000_000


def check_limit(where: str, found: int, limit: int, what: str) -> None:
    if found > limit:
        raise InputError(
            f"{where} is over the limit of {limit:,} {what}. Check that it is the right file, or split it."
        )
