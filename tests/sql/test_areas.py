"""Which areas are sums of others, on counts that are added up here."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from lifetab.sql import scripts
from lifetab.warehouse.schema import create_schema


@pytest.fixture(scope="module")
def warehouse():
    connection = duckdb.connect()
    create_schema(connection, is_kept=False)
    return connection


def load(warehouse, wholes, alone=()):
    """`wholes` names the parts of each sum; a stratum follows a slash. Gives each place's is_sum."""
    rng, counts = np.random.default_rng(0), {}
    for name in (*alone, *(part for parts in wholes.values() for part in parts if part not in wholes)):
        counts[name] = rng.integers(1000, 9000, 18)
    for name, parts in wholes.items():
        counts[name] = sum(counts[part] for part in parts)
    given = pd.DataFrame(
        [
            (*f"{name}/total".split("/")[:2], 5 * band, value)
            for name, values in counts.items()
            for band, value in enumerate(values)
        ],
        columns=["area", "stratum", "age", "value"],
    )
    warehouse.register("given", given)
    same = "'main' AS dataset, 'total' AS sex, 'population' AS measure, '' AS source_id"
    warehouse.execute(f"""
        DELETE FROM stored_counts; DELETE FROM stored_layouts; DELETE FROM series;
        INSERT INTO stored_layouts VALUES ('fives', range(0, 90, 5), [], [], []);
        INSERT INTO stored_counts BY NAME
        SELECT area, stratum, 'fives' AS layout, list(value ORDER BY age) AS figures, {same}
        FROM given GROUP BY area, stratum;
        INSERT INTO series BY NAME
        SELECT area, stratum, 18 AS cells, sum(value) AS total, {same} FROM given GROUP BY area, stratum""")
    found = warehouse.execute("SELECT replace(area || '/' || stratum, '/total', ''), is_sum FROM areas")
    return dict(found.fetchall()), counts


@pytest.mark.parametrize(
    ("wholes", "alone"),
    [
        ({}, "abcdefgh"),
        ({}, "ab"),
        ({"Nation": "abcde"}, ""),
        (
            {
                "ES1": ["ES11", "ES12", "ES13"],
                "ES2": ["ES21"],
                "ES": ["ES1", "ES2"],
                "EU": ["ES", "PT", "FR"],
            },
            "",
        ),
        ({"South": "ew", "Island": ["South", "s"], "Kingdom": ["Island", "n"]}, "x"),
        ({"a": ["a/rural", "a/urban"], "All/rural": ["a/rural", "b/rural"], "b": ["b/rural", "b/urban"]}, ""),
    ],
)
def test_sums_are_found_and_nobody_is_counted_twice(warehouse, wholes, alone):
    found, counts = load(warehouse, wholes, alone)
    assert found == {name: name in wholes for name in counts}
    total = warehouse.execute(scripts("examples")["without_totals"]).fetchall()[0][-1]
    assert total == sum(values.sum() for name, values in counts.items() if name not in wholes)


def test_regions_without_codes_are_not_passed_off_as_parts(warehouse):
    found, _ = load(
        warehouse, {"North": "abc", "South": "def", "West": "ghi", "All": ["North", "South", "West"]}
    )
    assert found.pop("All") is True
    assert set(found.values()) == {None}
    assert warehouse.execute(scripts("examples")["without_totals"]).fetchall()[0][-1] is None
