"""A made-up dbt project: tables in a tree below one edited model, whose source has moved since production's build."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from .databases import THREADS, Database

# The columns of the engine's benchmark, made from a row's number, i.
COLUMNS = {
    "id": "md5(CAST(i AS varchar))",
    "customer_id": "CAST(i * 7919 % 100003 AS int)",
    "product_id": "CAST(i * 31 % 5003 AS int)",
    "quantity": "CAST(1 + i * 13 % 9 AS int)",
    "amount": "CAST(i * 104729 % 99991 * 0.01 AS decimal(12,2))",
    "discount": "CAST(i * 17 % 41 * 0.5 AS decimal(5,2))",
    "score": "CAST(i * 48271 % 1000003 AS double precision) / 1000003",
    "weight": "CAST(i * 37 % 9973 AS double precision) / 8",
    "status": "CASE i % 7 WHEN 0 THEN 'placed' WHEN 1 THEN 'shipped' WHEN 2 THEN 'returned' ELSE 'delivered' END",
    "country": "'C' || CAST(i * 11 % 43 AS varchar)",
    "email": "'user' || CAST(i * 7919 % 1000003 AS varchar) || '@example.com'",
    "reference": "CASE WHEN i % 3 > 0 THEN md5(CAST(i AS varchar)) END",
    "created_at": "TIMESTAMP '2024-01-01' + i * 6 * INTERVAL '1 second'",
    "updated_at": "TIMESTAMP '2024-01-01' + (i * 6 + i * 613 % 86400) * INTERVAL '1 second'",
    "ship_date": "DATE '2024-01-01' + CAST(i % 730 AS int)",
    "is_gift": "i % 11 = 0",
}

# What the first model makes of `amount`. The harmful edit changes one row in 43.
EDITS = {
    "base": "amount",
    "harmless": "CASE WHEN quantity > 0 THEN amount END",
    "harmful": "CASE WHEN country = 'C7' THEN amount + 1 ELSE amount END",
}
CHILDREN = 3
DBT = Path(sys.executable).with_name("dbt")


@dataclass(frozen=True)
class Project:
    folder: Path
    database: Database
    models: int
    rows: int

    def create(self) -> None:
        """Builds production, and then moves the source: 1% of its rows change, 0.1% come and 0.1% go."""
        (self.folder / "models").mkdir(parents=True)
        config = {"+materialized": "table", "+meta": {"dbt_diff": {"primary_keys": ["id"]}}}
        self.write("dbt_project.yml", {"name": "shop", "profile": "shop", "models": {"shop": config}})
        self.write("models/sources.yml", {"sources": [{"name": "raw", "tables": [{"name": "orders"}]}]})
        self.write_profiles(self.database)
        (self.folder / ".gitignore").write_text("*\n!*.sql\n!models\n!dbt_project.yml\n!sources.yml\n")
        for number in range(1, self.models):
            parent = (number - 1) // CHILDREN
            self.model(number).write_text(f"select {', '.join(COLUMNS)} from {{{{ ref('orders_{parent}') }}}}\n")
        self.edit("base")
        self.git("init", "--initial-branch", "main")
        self.git("add", "--all")
        self.git("commit", "--message", "Start")
        drops = [f"DROP SCHEMA IF EXISTS {schema} CASCADE" for schema in ("raw", "prod", *EDITS)]
        self.database.execute(*drops, "CREATE SCHEMA raw", *self.source(drifted=False))
        self.dbt("build", "--target", "prod", "--target-path", "prod")
        self.database.execute("DROP TABLE raw.orders", *self.source(drifted=True), "ANALYZE", "CHECKPOINT")

    def source(self, drifted: bool) -> list[str]:
        shift = self.rows // 1000 if drifted else 0
        status = f"CASE WHEN i % 100 = 1 THEN 'refunded' ELSE {COLUMNS['status']} END"
        columns = COLUMNS | ({"status": status} if drifted else {})
        numbers = f"SELECT CAST(g AS bigint) AS i FROM generate_series({1 + shift}, {self.rows + shift}) s(g)"
        items = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
        return [f"CREATE TABLE raw.orders AS SELECT {items} FROM ({numbers}) s"]

    def write_profiles(self, database: Database) -> None:
        outputs = {name: database.profile() | {"schema": name, "threads": THREADS} for name in ("prod", *EDITS)}
        self.write("profiles.yml", {"shop": {"target": "prod", "outputs": outputs}})

    def edit(self, name: str) -> None:
        columns = [f"CAST({EDITS[name]} AS decimal(12,2)) AS amount" if each == "amount" else each for each in COLUMNS]
        self.model(0).write_text("select\n" + ",\n".join(columns) + "\nfrom {{ source('raw', 'orders') }}\n")

    def build(self, edit: str) -> float:
        """Builds one version into the schema of its name, as CI does, and gives the seconds that dbt took."""
        self.edit(edit)
        selection = ["--select", "orders_0+" if edit == "base" else "state:modified+", "--defer", "--state", "prod"]
        return self.dbt("build", "--target", edit, "--target-path", edit, *selection)

    def join_per_column(self, edit: str) -> list[str]:
        """For each model, one full join of the two builds for each column, with audit_helper's six counts."""
        conditions = [
            "a.id = b.id AND a.$ IS NOT DISTINCT FROM b.$",
            "a.id IS NOT NULL AND a.$ IS NULL",
            "b.id IS NOT NULL AND b.$ IS NULL",
            "a.id IS NULL",
            "b.id IS NULL",
            "a.id = b.id AND a.$ IS DISTINCT FROM b.$",
        ]
        counts = ", ".join(f"COUNT(CASE WHEN {condition} THEN 1 END)" for condition in conditions)
        joins = [f"base.orders_{n} a FULL JOIN {edit}.orders_{n} b ON a.id = b.id" for n in range(self.models)]
        return [
            " UNION ALL ".join(f"SELECT {counts.replace('$', column)} FROM {join}" for column in COLUMNS)
            for join in joins
        ]

    def full_joins(self, edit: str, *others: str) -> list[str]:
        """For each model, one statement that joins the PR's table to the others, and counts each column's changes."""
        counts = ", ".join(
            f"COUNT(CASE WHEN pr.{column} IS DISTINCT FROM {other}.{column} THEN 1 END)"
            for other in others
            for column in COLUMNS
        )
        joins = "".join(f" FULL JOIN {other}.$ {other} ON {other}.id = pr.id" for other in others)
        return [f"SELECT {counts} FROM {edit}.$ pr{joins}".replace("$", f"orders_{n}") for n in range(self.models)]

    def dbt(self, *arguments: str) -> float:
        start = time.monotonic()
        subprocess.run([DBT, *arguments, "--quiet"], cwd=self.folder, check=True)
        return time.monotonic() - start

    def git(self, *arguments: str) -> None:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
        subprocess.run(["git", *identity, *arguments], cwd=self.folder, check=True, capture_output=True)

    def model(self, number: int) -> Path:
        return self.folder / "models" / f"orders_{number}.sql"

    def write(self, path: str, content: object) -> None:
        (self.folder / path).write_text(json.dumps(content))
