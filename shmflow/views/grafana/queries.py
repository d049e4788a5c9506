"""InfluxQL for Grafana. Every statement leaves out rows and values that have been withdrawn."""

from dataclasses import dataclass, field
from typing import Any, Self

from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.variants import Dataquery

from shmflow.store.influx.display import BLANK
from shmflow.store.status import STATUS_MINUTES

DATA_SOURCE = "shmflow"

# Without the format, Grafana leaves a name unescaped if it starts with a digit.
BRIDGE = '"bridge" =~ /^${bridge:regex}$/'
SENSOR = '"sensor" =~ /^${sensor:regex}$/'
MODE = '"mode" =~ /^${mode:regex}$/'
PERIOD = "$timeFilter"
# A panel's relative time is ignored once the dashboard is zoomed, and $timeFilter would then pass
# off a past status as the present one. The upper bound leaves out what a wrong clock once wrote.
NOW = f"time > now() - {STATUS_MINUTES}m AND time < now() + 1m"


@dataclass
class Query(Dataquery, Builder[Dataquery]):
    """The SDK has no builder for InfluxDB. A query without an ``alias`` gives a table."""

    statement: str
    alias: str = ""
    name: str = "A"
    more: dict[str, Any] = field(default_factory=dict)

    def build(self) -> Self:
        return self

    def to_json(self) -> dict[str, Any]:
        return {
            "refId": self.name,
            "datasource": {"type": "influxdb", "uid": DATA_SOURCE},
            "rawQuery": True,
            "query": self.statement,
            "resultFormat": "time_series" if self.alias else "table",
            **({"alias": self.alias} if self.alias else {}),
            **self.more,
        }


def select(columns: str, table: str, *conditions: str, then: str = "") -> str:
    chosen = " AND ".join([BRIDGE, '"present" = true', *conditions])
    return f'SELECT {columns} FROM "shmflow_{table}" WHERE {chosen} {then}'.rstrip()


def known(column: str) -> str:
    return f'"{column}" != {BLANK}'


def curve(table: str, column: str, alias: str, *conditions: str) -> Query:
    """A point for each window. Averaging would flatten peaks, and turn north into south."""
    return Query(select(f'"{column}"', table, *conditions, known(column), PERIOD), alias)


def highest(table: str, column: str, alias: str, *conditions: str) -> Query:
    groups = "GROUP BY time($__interval) fill(null)"
    chosen = (*conditions, known(column), PERIOD)
    return Query(select(f'max("{column}")', table, *chosen, then=groups), alias)


def states(table: str, column: str, tags: str, *conditions: str) -> Query:
    """A window without a row is null, or Grafana would stretch the state before it over the gap."""
    names = tags.split()
    groups = "GROUP BY time(10m), " + ", ".join(f'"{name}"' for name in names) + " fill(null)"
    return Query(
        select(f'last("{column}")', table, *conditions, PERIOD, then=groups),
        " ".join(f"$tag_{name}" for name in names),
    )


def latest(column: str) -> Query:
    """A figure of the present status. If that has none, an earlier one does not stand in."""
    last = select(f'last("{column}") AS "figure"', "status", NOW)
    return Query(f'SELECT "figure" FROM ({last}) WHERE {known("figure")}', column)


def names_in(table: str, tag: str) -> str:
    """Those with rows in the period. SHOW TAG VALUES would also list those whose rows are gone."""
    rows = select(f'last("fingerprint"), "{tag}" AS "listed"', table, PERIOD)
    return f'SELECT "listed" FROM ({rows} GROUP BY "{tag}")'
