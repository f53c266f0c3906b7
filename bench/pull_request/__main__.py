"""Times dbt-diff on a whole pull request, against the dbt build that it follows. It fails if a result is wrong."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

from .databases import Database, DuckDb, Postgres, started_postgres
from .project import DBT, Project
from .traffic import counted

PARTS = ("tree", "preview", "peers", "floor", "many", "traffic")
FLOOR_ROUNDS = 3
LAUNCHER = os.environ.get("DBT_DIFF", str(Path("dbt-diff").resolve()))


def dbt_diff(project: Project, edit: str, *arguments: str) -> dict[str, Any]:
    """Gives the JSON report, once its effects have been held against what the edit is known to do."""
    output = project.folder / "report.json"
    command = [LAUNCHER, *arguments, "--format", "json", "--output", str(output)]
    environment = os.environ | {"XDG_CACHE_HOME": str(project.folder / "cache")}
    done = subprocess.run(command, cwd=project.folder, env=environment, capture_output=True, text=True, check=False)
    if done.returncode != (1 if edit == "harmful" else 0):
        raise SystemExit(f"error: dbt-diff exited with {done.returncode}.\n{done.stderr}")
    report: dict[str, Any] = json.loads(output.read_text())
    effects = [model["effect"] for model in report["models"] if model["status"] != "skipped"]
    if len(effects) != (1 if "--select" in arguments else project.models):
        raise SystemExit(f"error: {len(effects)} models were diffed.")
    for effect in effects:
        modified = effect["rows"]["modified"] if effect["state"] == "changed" else effect["state"]
        if modified not in (range(project.rows // 43, project.rows // 43 + 2) if edit == "harmful" else ["none"]):
            raise SystemExit(f"error: the {edit} edit's effect was {modified}.")
    return report


def run(project: Project, edit: str, *more: str) -> float:
    report = dbt_diff(project, edit, "run", "--state", "prod", "--target-path", edit, "--target", edit, *more)
    return float(report["elapsed_ms"]) / 1000


def bare_joins(project: Project, edit: str) -> dict[str, list[str]]:
    """The least SQL that gives the counts, with no key checks, samples or explanation, and "before" already built."""
    plain = project.full_joins(edit, "prod")
    if edit == "harmless":
        return {"bare SQL, one join": plain}
    return {
        "bare SQL, two joins": plain + project.full_joins(edit, "base"),
        "bare SQL, one three-way join": project.full_joins(edit, "prod", "base"),
    }


def time_edits(project: Project, parts: list[str], rounds: int) -> None:
    print(f"\n## {project.database.name}: {project.models} tables of {project.rows:,} rows", flush=True)
    second_build = project.build("base") if {"peers", "floor"} & set(parts) else 0
    for edit in ("harmless", "harmful"):
        seconds: dict[str, list[float]] = defaultdict(list)
        for number in range(rounds):
            seconds["dbt build"].append(project.build(edit))
            start = time.monotonic()
            seconds["run, elapsed_ms"].append(run(project, edit))
            seconds["run, whole process"].append(time.monotonic() - start)
            if "floor" in parts and number < FLOOR_ROUNDS:
                for name, queries in bare_joins(project, edit).items():
                    # The first reader of a new table pays more, as dbt-diff did.
                    project.build(edit)
                    start = time.monotonic()
                    project.database.query_all(queries)
                    seconds[name].append(time.monotonic() - start)
        # These two run once, since each takes as long as all the rounds.
        if "preview" in parts:
            start = time.monotonic()
            report = dbt_diff(project, edit, "preview", "--dbt", str(DBT), "--base", "main")
            seconds["preview, whole process"].append(time.monotonic() - start)
            seconds["preview, elapsed_ms"].append(report["elapsed_ms"] / 1000)
        if "peers" in parts and edit == "harmful":
            start = time.monotonic()
            project.database.query_all(project.join_per_column(edit))
            seconds["second build and join per column"].append(second_build + time.monotonic() - start)
        for name, times in seconds.items():
            ratio = median(times) / median(seconds["dbt build"])
            each = ", ".join(f"{one:.1f}" for one in times)
            print(f"{edit:9} {name:33} {median(times):6.1f} s {ratio:5.2f}x the build  ({each})", flush=True)


def count_traffic(project: Project, server: Postgres) -> None:
    print(f"\n## postgres: what is sent for {project.models} changed models of {project.rows:,} rows", flush=True)
    project.build("harmful")
    for name, flags, models in (
        ("all, for each model", [], project.models),
        ("--select the edited one", ["--select", "orders_0"], 1),
        ("--select the last one", ["--select", f"orders_{project.models - 1}"], 1),
    ):
        with counted(server.port) as (port, counts):
            project.write_profiles(Postgres(port))
            run(project, "harmful", *flags)
        statements, trips = counts["statements"] / models, counts["round trips"] / models
        print(f"{name:24} {statements:6.1f} statements {trips:6.1f} round trips; {counts['logins']} logins in all")


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/pull-request", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="preview, peers and floor add to tree")
    parser.add_argument("--databases", nargs="+", choices=("postgres", "duckdb"), default=("postgres", "duckdb"))
    parser.add_argument("--rounds", type=int, default=5, help="of tree")
    options = parser.parse_args()
    subprocess.run([LAUNCHER, "--version"], check=True, stdout=subprocess.DEVNULL)
    for name in options.databases:
        with ExitStack() as stack:
            work = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            database: Database = DuckDb(work / "shop.duckdb")
            if name == "postgres":
                database = stack.enter_context(started_postgres(work / "server"))

            def created(folder: str, models: int, rows: int, work: Path = work, on: Database = database) -> Project:
                project = Project(work / folder, on, models, rows)
                project.create()
                return project

            if {"tree", "preview", "peers", "floor"} & set(options.parts):
                time_edits(created("tree", 10, 300_000), options.parts, options.rounds)
            if "many" in options.parts:
                time_edits(created("many", 100, 30_000), [], rounds=1)
            if "traffic" in options.parts and isinstance(database, Postgres):
                count_traffic(created("traffic", 40, 1000), database)


main()
