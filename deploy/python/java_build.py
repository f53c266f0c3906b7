"""What the wheels take from the Java build: the jar laid out as files, and which libraries each warehouse needs."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wheel_file import ROOT

# Each extra is named as dbt names the adapter, and takes the dependencies of app whose group starts so.
EXTRAS = {
    "snowflake": ("net.snowflake",),
    "redshift": ("com.amazon.redshift", "software.amazon.awssdk"),
    "bigquery": ("com.google.cloud",),
    "databricks": ("com.databricks",),
}
NATIVE = "libduckdb_java.so_"


@dataclass(frozen=True)
class Program:
    version: str
    jar: Path
    """It names every library in its manifest, and Java passes over those that are absent."""
    libraries: list[Path]
    natives: dict[str, Path]
    """DuckDB's library for each platform, by DuckDB's name for that."""


def build_jar() -> Path:
    _maven("-DskipTests", "package")
    return ROOT / "app/target/dbt-diff.jar"


def unpack(jar: Path, folder: Path) -> Program:
    home = os.getenv("JAVA_HOME")
    java = _tool("java", str(Path(home, "bin")) if home else None)
    _run(java, "-Djarmode=tools", "-jar", str(jar), "extract", "--force", "--destination", str(folder))
    with zipfile.ZipFile(jar) as archive:
        manifest = archive.read("META-INF/MANIFEST.MF").decode()
    version = manifest.partition("Implementation-Version: ")[2].split()[0]
    libraries = sorted((folder / "lib").glob("*.jar"))
    (driver,) = (library for library in libraries if library.name.startswith("duckdb_jdbc-"))
    return Program(version.replace("-SNAPSHOT", ".dev0"), folder / jar.name, libraries, _take_out_natives(driver))


def _take_out_natives(driver: Path) -> dict[str, Path]:
    """The driver loads its library from beside its jar. From inside, it would copy it out on every run."""
    natives = {}
    whole = driver.rename(driver.with_suffix(".whole"))
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(driver, "w") as rest:
        for entry in source.infolist():
            if entry.filename.startswith(NATIVE):
                natives[entry.filename.removeprefix(NATIVE)] = Path(source.extract(entry, driver.parent))
            else:
                rest.writestr(entry, source.read(entry))
    return natives


def extra_of_each_library(scratch: Path) -> dict[str, str]:
    """A library belongs to an extra if nothing else leads to it, so no file is in two wheels."""
    tree = scratch / "dependencies.json"
    # Each module writes the file in turn, and app is the last.
    _maven("dependency:tree", "-Dverbose", "-Dscope=runtime", "-DoutputType=json", f"-DoutputFile={tree}")
    app = json.loads(tree.read_bytes())
    # Maven lists a library's own dependencies only at the one place where it takes that library.
    needs: dict[str, set[str]] = defaultdict(set)
    for node in _nodes(app):
        needs[_name(node)].update(_name(child) for child in node.get("children", []))

    users: dict[str, set[str]] = defaultdict(set)
    for direct in app["children"]:
        extra = next((extra for extra, groups in EXTRAS.items() if direct["groupId"].startswith(groups)), "")
        pending = [_name(direct)]
        while pending:
            name = pending.pop()
            if extra not in users[name]:
                users[name].add(extra)
                pending.extend(needs[name])
    owners = {name: extra for name, (extra, *others) in users.items() if extra and not others}
    return {_file(node): owners[_name(node)] for node in _nodes(app) if _name(node) in owners}


def _nodes(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield node
    for child in node.get("children", []):
        yield from _nodes(child)


def _name(node: dict[str, Any]) -> str:
    return f"{node['groupId']}:{node['artifactId']}:{node['classifier']}"


def _file(node: dict[str, Any]) -> str:
    return "-".join(filter(None, [node["artifactId"], node["version"], node["classifier"]])) + ".jar"


def _maven(*arguments: str) -> None:
    _run(_tool("mvn"), "--batch-mode", "--quiet", "-Dquick", *arguments)


def _tool(name: str, folder: str | None = None) -> str:
    return shutil.which(name, path=folder) or sys.exit(
        f"error: {name} is not in {folder or 'the PATH'}. Building dbt-diff needs JDK 17 and Maven 3.8 or newer."
        " A release's wheels need neither."
    )


def _run(*command: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr) != 0:
        sys.exit(f"error: `{' '.join(command)}` failed. Its output is above.")
