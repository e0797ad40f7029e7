"""Batched `lifetab.life_table` against pyliferisk and lifetables, on the same simulated rates.

Usage: python benchmarks/life_tables.py [TABLES]
"""

import sys
from collections.abc import Callable
from timeit import repeat

import lifetables
import numpy as np
import polars as pl
import pyliferisk

import lifetab

AGES = np.arange(111)
LOOPED = 1000


def fastest(build: Callable[[], object]) -> float:
    return min(repeat(build, number=1, repeat=7))


def main(size: int) -> None:
    levels = np.random.default_rng(0).uniform(0.8, 1.2, (size, 1))
    mx = levels * (0.0005 + 1 / (1 + np.exp(0.1 * (105 - AGES))))
    table = lifetab.life_table(mx=mx, sex="male")
    per_mille = (1000 * table.qx[:LOOPED]).tolist()
    frame = pl.DataFrame(
        {"id": np.arange(size).repeat(len(AGES)), "age": np.tile(AGES, size), "mortality": mx.ravel()}
    )

    def by_pyliferisk() -> list[float]:
        return [pyliferisk.MortalityTable(lx=[], qx=qx).ex[0] for qx in per_mille]

    def by_lifetables() -> pl.DataFrame:
        return lifetables.create_life_table(frame.lazy(), by=["id"]).collect()

    # The packages differ in a_0 and the open group, which moves e_0 by under 0.01 here.
    np.testing.assert_allclose(by_pyliferisk(), table.ex[:LOOPED, 0], atol=0.01)
    np.testing.assert_allclose(by_lifetables().filter(age=0).sort("id")["e"], table.ex[:, 0], atol=0.01)
    ours = fastest(lambda: lifetab.life_table(mx=mx, sex="male")) / size
    print(f"lifetab: {ours * 1e6:.1f} µs a table, in a batch of {size:,}")
    for name, seconds in (
        ("pyliferisk", fastest(by_pyliferisk) / len(per_mille)),
        ("lifetables", fastest(by_lifetables) / size),
    ):
        print(f"{name}: {seconds * 1e6:.0f} µs a table, {seconds / ours:.1f} times as long")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
