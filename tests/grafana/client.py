"""Runs a dashboard's queries, expanding macros and naming series as Grafana documents it."""

import json
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from shmflow.clock import format_time

ROOT = Path(__file__).resolve().parents[2]
BOARDS = {path.stem: json.loads(path.read_text()) for path in ROOT.glob("dashboards/*.json")}
MILLISECOND = 1_000_000


def panels(board):
    """By title, each with the variable that its row repeats over, if any."""
    found, repeat = {}, None
    for one in board["panels"]:
        if one["type"] == "row":
            repeat = one.get("repeat")
        else:
            found[one["title"]] = one | {"repeated": repeat}
    return found


def _as_regex(value):
    if isinstance(value, str):
        return re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", value)
    return _as_regex(value[0]) if len(value) == 1 else f"({'|'.join(map(_as_regex, value))})"


@dataclass(frozen=True)
class Client:
    influxd: object
    database: str
    start: int
    end: int
    now: int | None
    """Stands for InfluxDB's clock. None leaves it the real one."""
    variables: dict = field(default_factory=dict)

    def choosing(self, **variables):
        return replace(self, variables=self.variables | variables)

    def ask(self, statement):
        first, last = self.start // MILLISECOND, self.end // MILLISECOND
        macros = {"$timeFilter": f"time >= {first}ms and time <= {last}ms", "$__interval": "30m"}
        macros |= {f"${{{name}:regex}}": _as_regex(one) for name, one in self.variables.items()}
        macros |= {"now()": f"'{format_time(self.now)}'"} if self.now else {}
        expanded = re.sub(
            r"\$\{.*?\}|\$\w+|now\(\)", lambda one: macros.get(one[0], one[0]), statement
        )
        assert not re.search(r"\$[\w{]", expanded), expanded
        return self.influxd.query(expanded, self.database)

    def options(self, variable):
        return sorted(row[1] for one in self.ask(variable["query"]) for row in one["values"])

    def rows(self, target):
        found = self.ask(target["query"])
        return [
            dict(zip(["Time", *one["columns"][1:]], row, strict=True))
            for one in found
            for row in one["values"]
        ]

    def annotations(self, target, *, prefixed):
        """Each as (time, end, title, text, tag). Grafana's server gives columns a prefix."""
        prefix = re.search(r'FROM "(\w+)"', target["query"])[1] + "." if prefixed else ""
        roles = [target.get(f"{role}Column") for role in ("text", "tags")]
        found = []
        for row in self.rows(target):
            ends = (row[name] for name in row if prefix + name == target.get("timeEndColumn"))
            title = next(row[name] for name in row if name not in ("Time", *roles))
            found.append((row["Time"], next(ends, None), title, *map(row.get, roles)))
        return found

    def series(self, target):
        """For each name, its values by time. Nulls are kept."""
        named = {}
        for one in self.ask(target["query"]):
            assert len(one["columns"]) == 2
            tags = one.get("tags", {})
            name = re.sub(r"\$tag_([\w-]+)", lambda key, tags=tags: tags[key[1]], target["alias"])
            assert name not in named
            named[name] = dict(one["values"])
        return named

    def shown(self, panel):
        """Every series and column of a panel: its values by time, without nulls."""
        found = {}
        for target in panel["targets"]:
            if target["resultFormat"] == "time_series":
                found |= self.series(target)
            else:
                rows = self.rows(target)
                columns = list(rows[0])[1:] if rows else []
                found |= {name: {row["Time"]: row[name] for row in rows} for name in columns}
        return {
            name: {time: value for time, value in values.items() if value is not None}
            for name, values in found.items()
        }

    def value(self, panel):
        """Of a panel with one figure. None if Grafana would show its text for no data."""
        values = [one for series in self.shown(panel).values() for one in series.values()]
        assert len(values) <= 1
        return values[0] if values else None
