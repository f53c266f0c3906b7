"""The two databases that the benchmark runs on."""

import os
import shutil
import socket
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import psycopg2

THREADS = 2


@dataclass(frozen=True)
class Postgres:
    port: int
    name: str = "postgres"

    def profile(self) -> dict[str, Any]:
        address = {"host": "127.0.0.1", "port": self.port, "dbname": "postgres", "sslmode": "disable"}
        return {"type": "postgres", "user": "postgres", "password": "", **address}

    def execute(self, *statements: str) -> None:
        with closing(psycopg2.connect(host="127.0.0.1", port=self.port, user="postgres")) as connection:
            connection.autocommit = True
            for sql in statements:
                connection.cursor().execute(sql)

    def query_all(self, queries: list[str]) -> None:
        """With dbt's threads, and with JIT off as dbt-diff has it."""
        with ThreadPoolExecutor(THREADS) as threads:
            list(threads.map(lambda sql: self.execute("SET jit = off", sql), queries))


@dataclass(frozen=True)
class DuckDb:
    file: Path
    name: str = "duckdb"

    def profile(self) -> dict[str, Any]:
        return {"type": "duckdb", "path": str(self.file), "config_options": {"autoinstall_known_extensions": False}}

    def execute(self, *statements: str) -> None:
        with closing(duckdb.connect(str(self.file), config={"autoinstall_known_extensions": False})) as connection:
            for sql in statements:
                connection.execute(sql).fetchall()

    def query_all(self, queries: list[str]) -> None:
        """One at a time, since each uses every core."""
        self.execute(*queries)


Database = Postgres | DuckDb


@contextmanager
def started_postgres(folder: Path) -> Iterator[Postgres]:
    """A new server with default settings, from the PostgreSQL that is installed."""
    programs = [shutil.which("pg_ctl"), *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl")))]
    program = next(filter(None, programs), None)
    if program is None:
        raise SystemExit("error: pg_ctl was not found. Install PostgreSQL's server, and put it on the PATH.")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.getuid() == 0 else None
    folder.mkdir()
    if user:
        folder.parent.chmod(0o755)
        shutil.chown(folder, user)

    def pg_ctl(*arguments: str) -> None:
        subprocess.run([program, "--silent", "--pgdata", "data", *arguments], cwd=folder, user=user, check=True)

    pg_ctl("init", "--options", "--username postgres --auth trust --encoding UTF8 --no-sync")
    pg_ctl("start", "--log", "log", "--options", f"-h 127.0.0.1 -p {port} -k ''")
    try:
        yield Postgres(port)
    finally:
        pg_ctl("stop", "--mode", "immediate")
