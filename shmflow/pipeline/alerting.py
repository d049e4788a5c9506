"""Keep the alerts table up to date. It is a function of the results, so it can always be redone."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW
from shmflow.monitor.alerts import SOURCES, find_alerts
from shmflow.monitor.incidents import MEMORY
from shmflow.pipeline.locks import lock
from shmflow.store import Store
from shmflow.store.cells import decode_frame
from shmflow.tables import TABLES, Row

SERVICE = "service"
"""The kind of the documents that the live service keeps."""

_PEAKS = "peaks"
_DAY = 86_400 * SECOND
# These can stay open for months, and what they say rests on their last bad window alone.
_LASTING = ("sensor", "frequency", "damping")
_OF_MODES = ("vortex", "frequency", "damping")


def update_alerts(store: Store, bridge: Bridge, changed_from: int | None = None) -> None:
    """After results from that time on may have changed; None for all."""
    with lock("alerts", bridge.name):
        _rewrite(store, bridge, changed_from, SOURCES)


def record_watch(
    store: Store,
    bridge: Bridge,
    peaks: Mapping[int, Sequence[Row]],
    silent: Mapping[str, str],
    now: int,
) -> None:
    """Take in the limits passed in windows that were looked at early, and the silent feeds.

    Those rows are kept until their window is analysed, so that both paths see one incident.
    """
    with lock("alerts", bridge.name):
        before = _early_peaks(store, bridge)
        earliest = min((row["start"] for row in before), default=now)
        analysed = store.analysed_windows(bridge.name, earliest) if before else {}
        kept = [row for row in before if row["start"] not in peaks and row["start"] not in analysed]
        # A peak counts from the mean so far, and would flap about its limit as that moves.
        kept += [
            row
            for row in before
            if row["start"] in peaks and row["fingerprint"] == bridge.fingerprint
        ]
        after = _highest([*kept, *(row for rows in peaks.values() for row in rows)])
        if after != before:
            store.write_document(bridge.name, SERVICE, _PEAKS, json.dumps(after))
        if before or after:
            _rewrite(store, bridge, min(row["start"] for row in before + after), ("limits",))
        _update_stale(store, bridge, silent, now)


def _highest(peaks: Sequence[Row]) -> list[Row]:
    rising = sorted(peaks, key=lambda row: row["value"])
    highest = {(row["start"], row["sensor"], row["statistic"]): row for row in rising}
    return [highest[key] for key in sorted(highest)]


def alert_rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """With times as integers, and None for an end that has not come."""
    return [
        {
            str(name): None if one is pd.NaT else getattr(one, "value", one)
            for name, one in row.items()
        }
        for row in frame.to_dict("records")
    ]


def _rewrite(
    store: Store, bridge: Bridge, changed_from: int | None, sources: Sequence[str]
) -> None:
    """With only the limits as a source, only the exceedances are redone."""

    def redone(alert: Row) -> bool:
        return alert["rule"] != "stale" if sources == SOURCES else alert["rule"] == "exceedance"

    def lasting(alert: Row) -> bool:
        age = (alert["end"] or changed_from or 0) - alert["start"]
        return redone(alert) and alert["rule"] in _LASTING and age > _DAY

    # A lasting alert is picked up from recent results, or each run would read all of its history.
    reach, found = 0, None
    while found is None:
        time = None if changed_from is None else changed_from - reach
        since, stored = _quiet_time(
            store, bridge, lambda one: redone(one) and not lasting(one), time
        )
        found = _found(store, bridge, since, sources)
        if changed_from is not None and since is not None:
            begun = [one for one in stored if one["start"] < since and lasting(one)]
            found = _continued(found, begun, changed_from)
        reach = max(4 * reach, _DAY)
    later = [alert for alert in stored if since is None or alert["start"] >= since]
    alerts = [*found, *(alert for alert in later if not redone(alert))]
    store.write_alerts(
        bridge.name, sorted(alerts, key=lambda one: (one["start"], one["rule"])), since
    )


def _found(store: Store, bridge: Bridge, since: int | None, sources: Sequence[str]) -> list[Row]:
    tables = {
        name: store.read_table(bridge.name, name, since)
        if name in sources
        else decode_frame(TABLES[name], [])
        for name in SOURCES
    }
    tables["limits"] = _with_early_peaks(tables["limits"], _early_peaks(store, bridge), since)
    return [_ended_if_dropped(store, bridge, one, tables) for one in find_alerts(bridge, tables)]


def _continued(found: Sequence[Row], begun: Sequence[Row], unchanged: int) -> list[Row] | None:
    """Give each alert that had ``begun`` its own start again. None unless all were found anew.

    One raised afresh while the stored one was open is in the same state as that from then on.
    """
    alerts = list(found)
    for old in begun:
        same = (
            index
            for index, one in enumerate(alerts)
            if (one["rule"], one["target"]) == (old["rule"], old["target"])
            and one["raised"] <= min(old["end"] or unchanged, unchanged)
        )
        if (index := next(same, None)) is None:
            return None
        alerts[index] = {**alerts[index], "start": old["start"], "raised": old["raised"]}
    return alerts


def _ended_if_dropped(
    store: Store, bridge: Bridge, alert: Row, tables: Mapping[str, pd.DataFrame]
) -> Row:
    """No good window can clear an alert whose limit or mode the later results no longer have."""
    if alert["end"] is not None:
        return alert
    if alert["rule"] == "exceedance":
        rows = tables["limits"]
        names = rows["sensor"] + (":" + rows["statistic"]).replace(":peak", "")
    elif alert["rule"] in _OF_MODES and alert["target"] not in bridge.structure.names:
        rows, names = tables["modes"], tables["modes"]["mode"]
    else:
        return alert
    end = rows.loc[names == alert["target"], "start"].max().value + WINDOW
    return {**alert, "end": end} if store.analysed_windows(bridge.name, end) else alert


def _quiet_time(
    store: Store, bridge: Bridge, redone: Callable[[Row], bool], changed_from: int | None
) -> tuple[int | None, Sequence[Row]]:
    """A time from which the rules, started afresh, come to what they would from the beginning.

    With it come the stored alerts that reach that time.
    """
    if changed_from is None:
        return None, alert_rows(store.read_table(bridge.name, "alerts"))
    margin = MEMORY + WINDOW * max(max(rule.within, rule.clear_after) for _, rule in bridge.alerts)
    since = changed_from - margin
    while True:
        near = alert_rows(store.read_table(bridge.name, "alerts", since - margin))
        earliest = min((one["start"] for one in near if redone(one)), default=since)
        if earliest >= since:
            return since, near
        since = earliest


def _early_peaks(store: Store, bridge: Bridge) -> list[Row]:
    return peaks_in(store.read_documents(bridge.name, SERVICE))


def peaks_in(documents: Mapping[str, str]) -> list[Row]:
    """The limits that the watch saw passed, from the service's documents."""
    return json.loads(documents.get(_PEAKS, "[]"))


def _with_early_peaks(
    limits: pd.DataFrame, peaks: Sequence[Row], since: int | None
) -> pd.DataFrame:
    peaks = [row for row in peaks if since is None or row["start"] >= since]
    if not peaks:
        return limits
    early = decode_frame(
        TABLES["limits"], [[row[name] for name in limits.columns] for row in peaks]
    )
    both = pd.concat([limits, early]).sort_values("value", ascending=False, kind="stable")
    both = both.drop_duplicates(["start", "sensor", "statistic"])
    return both.sort_values("start", kind="stable").reset_index(drop=True)


def _update_stale(store: Store, bridge: Bridge, silent: Mapping[str, str], now: int) -> None:
    current = alert_rows(store.read_table(bridge.name, "alerts", now))
    still_open = {
        one["target"]: one for one in current if one["rule"] == "stale" and one["end"] is None
    }
    changed = [one | {"end": now} for target, one in still_open.items() if target not in silent]
    changed += [
        {"rule": "stale", "target": target, "level": "warning", "start": now, "raised": now}
        | {"message": message, "fingerprint": bridge.fingerprint}
        for target, message in silent.items()
        if target not in still_open
    ]
    if changed:
        store.write_alerts(bridge.name, changed, since=2**63 - 1)
