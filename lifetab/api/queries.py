"""Checks a user's query: it may only read, and must not take `Lx` for a column of its own."""

import re
from collections.abc import Iterator
from itertools import pairwise

import duckdb

from lifetab.transforms.errors import LifetabError

# A read-only connection would still let these write files.
_WRITES_FILES = {"COPY", "COPY_DATABASE", "EXPORT", "ATTACH", "LOAD", "EXTENSION"}
_THEIR_FIRST_WORDS = {"copy", "export", "attach", "load", "install", "force"}
_LOGS_TO_FILES = {"profile_output", "profiling_output", "log_query_path", "enable_logging", "logging_sink"}
_WORD = re.compile(r'"?(\w+)')
LX_IS_SURVIVORS = "SQL ignores case, so Lx is lx, the survivors. The years lived, L, are person_years."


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
    kinds, tokens = (
        {statement.type.name for statement in connection.extract_statements(query)},
        _tokens(query),
    )
    if (
        not kinds
        or kinds & _WRITES_FILES
        or _LOGS_TO_FILES & {_word(token).lower() for token in tokens}
        or any(_writes_files(connection, statement) for statement in _inner_statements(tokens))
    ):
        raise LifetabError(
            "Give a query that only reads. To save rows, use `lifetab export` or --format csv."
        )


def mistakes_lx(query: str) -> bool:
    """Whether `Lx` stands anywhere but as the name that AS gives."""
    words = [_word(token) for token in _tokens(query)]
    return any(word == "Lx" and before.lower() != "as" for before, word in pairwise(words))
