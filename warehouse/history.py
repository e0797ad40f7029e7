"""What one snapshot hands on to the next: past runs, and how life expectancies moved."""

from duckdb import DuckDBPyConnection

from lifetab.warehouse.checks import UNIT, same
from lifetab.warehouse.loading import append

_TABLE = (*UNIT, "sex", "recipe")


def carry_history(
    previous: DuckDBPyConnection, draft: DuckDBPyConnection, run_id: str, outdated: str, is_new: bool
) -> None:
    """Record the revisions among the steps in the draft's table `outdated`."""
    if is_new:
        for table in ("runs", "revisions"):
            append(draft, table, previous.table(table).to_arrow_table())
    previous.register("outdated", draft.table(outdated).to_arrow_table())
    before = previous.sql(
        f"SELECT {', '.join(_TABLE)}, min(age) AS age, arg_min(ex, age) AS ex "
        "FROM (FROM stored_life_tables t "
        f"SEMI JOIN outdated o ON {same(UNIT, 't', 'o')} AND o.step = 'recipe:' || t.recipe) "
        "JOIN stored_life_table_ages ON id = table_id WHERE ex IS NOT NULL GROUP BY ALL"
    )
    draft.register("earlier", before.to_arrow_table())
    draft.execute(
        f"INSERT INTO revisions SELECT {', '.join(f'b.{column}' for column in _TABLE[:3])}, b.sex, b.year, "
        "b.recipe, ?, b.age, b.ex, t.ex, t.ex - b.ex, true "
        f"FROM earlier b LEFT JOIN stored_life_tables s ON {same(_TABLE, 'b', 's')} "
        "LEFT JOIN stored_life_table_ages t ON t.id = s.table_id AND t.age = b.age "
        "WHERE t.ex IS NULL OR abs(t.ex - b.ex) > 1e-9",
        [run_id],
    )
