"""Makes one source of the blocks of several sheets or members, and checks the sexes against their total."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lifetab.raw.blocks.layouts import rounding_unit
from lifetab.raw.reading import SERIES_KEY, TABLE_COLUMNS, Block, InputError, Note

_NEARLY, _ROUGHLY = 1e-3, 0.02
_SEXES, _MOST_OF_ONE_SEX = ("female", "male", "total"), 0.8
_SAMPLE, _FEW_CELLS = 100, 8


@dataclass(frozen=True)
class Part:
    """What one table gave. `titles` are the lines above it."""

    name: str
    blocks: list[Block]
    sheet: str = ""
    titles: tuple[str, ...] = ()
    is_by_runs: bool = False
    """It was one table of a report, which may give many of one shape."""
    is_of_weeks: bool = False


def _below_each_edge(block: Block, row: int) -> dict[float, float]:
    sums: dict[float, float] = {}
    for cell, value in zip(block.cells, block.values[row].tolist(), strict=True):
        end = -1 if cell.age is None else np.inf if cell.age_width is None else cell.age + cell.age_width
        sums[end] = sums.get(end, 0) + value
    ends = sorted(sums)
    return dict(zip(ends, np.cumsum([sums[end] for end in ends]).tolist(), strict=True)) | {
        np.inf: sum(sums.values())
    }


def _agree(measure: str, one: tuple[Block, int], other: tuple[Block, int]) -> bool:
    """Whether two versions of a series differ only in their detail."""
    if measure in TABLE_COLUMNS:
        first, second = (
            dict(zip(block.cells, block.values[row], strict=True)) for block, row in (one, other)
        )
        shared = first.keys() & second.keys()
        # An office works out its abridged table apart from its complete one.
        most = _NEARLY if len(first) < 2 * len(second) and len(second) < 2 * len(first) else _ROUGHLY
        return bool(shared) and all(np.isclose(first[cell], second[cell], rtol=most) for cell in shared)
    below, others = _below_each_edge(*one), _below_each_edge(*other)
    slack = min(0.9, 0.005 * (len(one[0].cells) + len(other[0].cells)))
    return all(abs(below[end] - others[end]) <= slack for end in below.keys() & others.keys())


def _ages(block: Block) -> tuple[float, float]:
    known = [cell for cell in block.cells if cell.age is not None]
    ends = [(cell.age or 0) + (cell.age_width or np.inf) for cell in known]
    return min((cell.age or 0 for cell in known), default=-1), max(ends, default=-2)


def _with_continuations(parts: list[tuple[str, Block]]) -> list[tuple[str, Block]]:
    """Series that break off at some age, joined to their rest in a later sheet or block."""
    whole: list[tuple[str, Block]] = []
    for name, block in parts:
        start = _ages(block)[0]
        earlier = (
            at for at, (_, other) in enumerate(whole) if _ages(other)[1] == start and other.keys == block.keys
        )
        at = next(earlier, None) if start > 0 else None
        if at is None or set(whole[at][1].cells) & set(block.cells):
            whole.append((name, block))
        else:
            first = whole[at][1]
            both = Block(first.keys, first.cells + block.cells, np.hstack([first.values, block.values]))
            whole[at] = whole[at][0], both
    return whole


def clashing_parts(parts: list[Part]) -> set[int]:
    """The places of the parts that give a series which another gives differently, for the same ages."""
    holders: dict[tuple[Any, ...], list[tuple[int, Block, int]]] = {}
    clashing = set()
    for at, part in enumerate(parts if len(parts) > 1 else []):
        for block in part.blocks:
            start, end = _ages(block)
            for row, key in enumerate(block.keys.to_pylist()):
                earlier = holders.setdefault(tuple(key.values()), [])
                for _, held, place in earlier[:3] if at not in clashing else []:
                    meets = start < _ages(held)[1] and _ages(held)[0] < end
                    if meets and not _agree(key["measure"], (held, place), (block, row)):
                        clashing |= {at, *(holder[0] for holder in earlier)}
                earlier.append((at, block, row))
    return clashing


def merged_blocks(parts: list[Part], notes: list[Note]) -> list[Block]:
    """Of a series that several parts give alike, the most detailed version."""
    if len(parts) == 1:
        return parts[0].blocks
    holders: dict[tuple[Any, ...], tuple[str, Block, int]] = {}
    kept, repeats = [], {}
    named = _with_continuations([(part.name, block) for part in parts for block in part.blocks])
    for name, block in sorted(named, key=lambda part: -len(part[1].cells)):
        is_new = np.ones(len(block.values), dtype=bool)
        for row, key in enumerate(block.keys.to_pylist()):
            other, held, at = holders.setdefault(tuple(key.values()), (name, block, row))
            if held is block:
                continue
            if not _agree(key["measure"], (held, at), (block, row)):
                who = ", ".join(str(key[role]) for role in ("measure", "area", "sex", "year") if key[role])
                if other == name:
                    raise InputError(
                        f"{name} gives different figures for {who} in two of its tables. Choose one with "
                        "`header_row` and `last_row`, or tell them apart."
                    )
                raise InputError(
                    f"{other} and {name} give different figures for {who}. Choose one with `sheet` or "
                    '`member`, or set `sheets_are` to what their names give, as "area".'
                )
            is_new[row], repeats[name] = False, other
        if is_new.any():
            kept.append(Block(block.keys.filter(is_new), block.cells, block.values[is_new]))
    notes += [
        Note("info", "repeated_series", f"{name} repeats series of {other}, which count once.")
        for name, other in repeats.items()
    ]
    return kept


def _slack(block: Block) -> float:
    """Three figures that are each rounded to tens or more can be one such unit apart at each age."""
    unit = float(rounding_unit(block.values[:_SAMPLE]).min())
    return (unit if unit >= 10 and len(block.cells) > _FEW_CELLS else 0.02) * len(block.cells)


def _sums_by_sex(blocks: list[Block]) -> pd.DataFrame:
    """A row for each series but for its sex, with a sum for each sex, and the `slack` of their rounding."""
    sums = pa.concat_tables(
        block.keys.append_column("sum", pa.array(block.values.sum(axis=1))).append_column(
            "slack", pa.array(np.full(len(block.values), _slack(block)))
        )
        for block in blocks
    ).to_pandas(types_mapper={pa.int32(): pd.Int32Dtype()}.get)
    sums = sums.assign(**{sex: sums["sum"].where(sums["sex"] == sex) for sex in _SEXES})
    return pd.DataFrame(
        sums.groupby([role for role in SERIES_KEY.names if role != "sex"], dropna=False)[
            [*_SEXES, "slack"]
        ].max()
    )


def sex_total_notes(name: str, blocks: list[Block]) -> Iterator[Note]:
    """Both sexes together are kept as a series of their own, so a difference is reported and not refused."""
    counts = [block for block in blocks if block.measure not in TABLE_COLUMNS]
    sexes = {sex for block in counts for sex in pc.unique(block.keys["sex"]).to_pylist()}
    if len(sexes) < 2 or "total" not in sexes:
        return
    sums = _sums_by_sex(counts)
    if len(sexes) == 2:
        shares = (sums[sex := min(sexes)] / sums["total"]).dropna()
        if len(shares) and shares.median() > _MOST_OF_ONE_SEX:
            message = (
                f"what is read as both sexes is hardly more than the {sex}s, so it may be the other sex."
            )
            yield Note("warning", "sexes_differ", f"{name}: {message} Check its label.")
        return
    gaps = sums["total"] - sums["female"] - sums["male"]
    if len(off := gaps[gaps.abs() > sums["slack"] + _NEARLY * sums[list(_SEXES)].max(axis=1).abs()]):
        _, area, _, year, measure, *_ = off.index[0]
        yield Note(
            "warning",
            "sexes_differ",
            f"{name}: females and males do not add up to both sexes in {len(off)} series; in {measure}, "
            f"{area}, {'no year' if pd.isna(year) else year} by {off.iloc[0]:.10g}. All three are "
            "kept as given.",
        )
