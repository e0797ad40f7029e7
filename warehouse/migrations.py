"""Brings a warehouse of an earlier format up to this one, as a new snapshot.

The scripts in sql/migrations reshape a copy of the old tables. Their rows then move, by column name, into
a warehouse made from today's definitions, so new tables, views, macros and comments need no script.
"""

from datetime import UTC, datetime

import duckdb

from lifetab.sql import scripts
from lifetab.warehouse.cloning import clone
from lifetab.warehouse.derived import derive
from lifetab.warehouse.schema import literal
from lifetab.warehouse.snapshots import new_run_id, open_draft, swap_in
from lifetab.warehouse.workspace import FORMAT_VERSION, Workspace, has_todays_tables


def stored_format(workspace: Workspace) -> int:
    """Of the published snapshot, which after a rollback can be older than the workspace."""
    if not workspace.database.exists():
        return FORMAT_VERSION
    with workspace.connect() as connection:
        return int(connection.execute("SELECT arg_max(format_version, rowid) FROM runs").fetchall()[0][0])


def migrate(workspace: Workspace, keep_snapshots: int) -> bool:
    """Whether there was anything to do. The caller holds the workspace's lock."""
    if not workspace.database.exists():
        return False
    with workspace.connect() as connection:
        if has_todays_tables(connection):
            return False
    version = stored_format(workspace)
    started, old = datetime.now(UTC), workspace.staging / "migrating.duckdb"
    clone(workspace.database, old)
    with duckdb.connect(old) as connection:
        for number, script in scripts("migrations").items():
            if int(number) > version:
                connection.execute(script)
        tables = connection.execute("SELECT table_name FROM duckdb_tables()").fetchall()
    run_id = new_run_id(started)
    with open_draft(workspace, run_id, is_new=True) as connection:
        connection.execute(f"ATTACH {literal(str(old))} AS old (READ_ONLY)")
        for (table,) in tables:
            connection.execute(f"INSERT INTO main.{table} BY NAME FROM old.{table}")
        connection.execute("DETACH old")
        derive(connection)
        connection.execute(
            "INSERT INTO runs SELECT * REPLACE (? AS run_id, ? AS started_at, ? AS finished_at, "
            "? AS format_version) FROM runs ORDER BY rowid DESC LIMIT 1",
            [
                run_id,
                *(moment.replace(tzinfo=None) for moment in (started, datetime.now(UTC))),
                FORMAT_VERSION,
            ],
        )
        connection.execute("CHECKPOINT")
    # The old snapshot is always kept, to roll back to.
    swap_in(workspace, run_id, max(keep_snapshots, 2))
    old.unlink()
    return True
