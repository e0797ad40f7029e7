"""Checks a user's query: it may only read, and is told of the traps that it walks into."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import duckdb

from lifetab.transforms.errors import LifetabError

# A read-only connection would still let these write files.
_WRITES_FILES = {"COPY", "COPY_DATABASE", "EXPORT", "ATTACH", "LOAD", "EXTENSION"}
_THEIR_FIRST_WORDS = {"copy", "export", "attach", "load", "install", "force"}
_NAMES_OF_FILES = {
    *("profile_output", "profiling_output", "save_location", "temp_directory", "import_database"),
    *("log_query_path", "enable_logging", "logging_sink"),
}
_PHRASES_THAT_WRITE = {
    ("update", "extensions"),
    *((word, "secret") for word in ("create", "replace", "persistent")),
}
_EQUAL_YEARS = re.compile(r"\bnatural\b|\busing \([^)]*\byear\b|\byear = \w+ \. year\b")
_WORD = re.compile(r'"?(\w+)')
LX_IS_SURVIVORS = "SQL ignores case, so Lx is lx, the survivors. The years lived, L, are person_years."
TX_IS_NAMED = "T, the years lived from an age on, is person_years_above; L is person_years."
YEARS_ARE_MISSING = (
    "Some counts here have no year, and a join on equal years drops them. "
    "Join with a.year IS NOT DISTINCT FROM b.year."
)


def _tokens(query: str) -> list[str]:
    """Each with the space that follows it. DuckDB counts their places in bytes."""
    text = query.encode()
    starts = [start for start, _ in duckdb.tokenize(query)]
    return [text[start:end].decode() for start, end in pairwise([*starts, len(text)])]


def _word(token: str) -> str:
    return match[1] if (match := _WORD.match(token)) else ""


def _inner_statements(tokens: list[str]) -> Iterator[str]:
    """What might be a statement that writes within another, as after EXPLAIN ANALYZE or in a WITH."""
    for start in (place for place, token in enumerate(tokens) if _word(token).lower() in _THEIR_FIRST_WORDS):
        depth, end = 0, start
        while end < len(tokens) and tokens[end][0] != ";" and (depth or tokens[end][0] != ")"):
            depth += {"(": 1, ")": -1}.get(tokens[end][0], 0)
            end += 1
        yield "".join(tokens[start:end])


def _writes_files(connection: duckdb.DuckDBPyConnection, statement: str) -> bool:
    try:
        return any(found.type.name in _WRITES_FILES for found in connection.extract_statements(statement))
    except duckdb.ParserException:
        return False


def require_reading(connection: duckdb.DuckDBPyConnection, query: str) -> None:
    tokens = _tokens(query)
    words = [_word(token).lower() for token in tokens]
    if (
        _NAMES_OF_FILES.intersection(words)
        or _PHRASES_THAT_WRITE.intersection(pairwise(words))
        or not (kinds := {statement.type.name for statement in connection.extract_statements(query)})
        or kinds & _WRITES_FILES
        or any(_writes_files(connection, statement) for statement in _inner_statements(tokens))
    ):
        raise LifetabError(
            "Give a query that only reads. To save rows, use `lifetab export` or --format csv."
        )


def mistakes_lx(query: str) -> bool:
    """Whether `Lx` stands anywhere but as the name that AS gives."""
    words = [_word(token) for token in _tokens(query)]
    return any(word == "Lx" and before.lower() != "as" for before, word in pairwise(words))


def drops_missing_years(connection: duckdb.DuckDBPyConnection, query: str) -> bool:
    """Whether the query joins on equal years, in a warehouse where some series have none."""
    spaced = " ".join(_word(token).lower() or token[:1] for token in _tokens(query))
    undated = "SELECT 1 FROM series WHERE year IS NULL LIMIT 1"
    return bool(_EQUAL_YEARS.search(spaced) and connection.execute(undated).fetchall())


@contextmanager
def explaining_tx(query: str) -> Iterator[None]:
    """DuckDB would offer lx or ex in place of a `Tx` that it cannot find."""
    try:
        yield
    except duckdb.BinderException as error:
        if not re.search(r'"tx"', str(error).splitlines()[0], re.IGNORECASE):
            raise
        also = f" {LX_IS_SURVIVORS}" * mistakes_lx(query)
        raise LifetabError(f"There is no column Tx. {TX_IS_NAMED}{also}") from None
