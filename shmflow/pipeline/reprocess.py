"""Bring wind events up to the current model, keeping each earlier revision. It notifies nobody."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, window_start
from shmflow.monitor.events import WindEvent, find_events, summarise_event
from shmflow.monitor.fatigue_totals import worst_detail
from shmflow.monitor.window import METHOD
from shmflow.pipeline.alerting import alert_rows, update_alerts
from shmflow.pipeline.analysis import Progress, Spread, analyse_pending
from shmflow.pipeline.baselines import chosen_baseline
from shmflow.pipeline.fatigue import fatigue_totals, keep_checkpoints
from shmflow.pipeline.live import SETTLING
from shmflow.pipeline.locks import lock
from shmflow.store import Store
from shmflow.tables import Row

Reporter = Callable[[Store, Bridge, WindEvent, str], str]
"""Writes an event's report for the revision named, and says where."""

_TABLES = ("wind", "response", "limits", "alerts")


@dataclass(frozen=True)
class Reprocessed:
    event: WindEvent
    analysed: int
    summary: Row | None
    """None if the event has no results on the current model, as when its samples have expired."""
    earlier: Row | None


@dataclass(frozen=True)
class Reprocessing:
    store: Store
    bridge: Bridge
    report: Reporter
    spread: Spread | None = None
    progress: Progress | None = None

    def sweep(self, now: int) -> list[WindEvent]:
        """Analyse what is owed of the last ``sweep_days`` of results, and give the events."""
        store, bridge, closed = self.store, self.bridge, window_start(now - SETTLING)
        # Revisions are noted first, since a new baseline replaces the results that it redoes.
        for event in self.events(now):
            self._note_revision(event)
        analysed = store.analysed_windows(bridge.name)
        newest = min(max(analysed, default=now), now)
        recent = window_start(newest - int(bridge.service.sweep_days * 86_400 * SECOND))
        done = self._analyse(recent if analysed else None, closed)
        if analysed:
            # A run that was killed beside another may have left its alerts undone.
            update_alerts(store, bridge, recent)
            keep_checkpoints(store, bridge, max([newest, *done]), verify=True)
        return self.events(now)

    def events(self, now: int) -> list[WindEvent]:
        return find_events(self.bridge, self.store.read_table(self.bridge.name, "wind"), now)

    def outdated(self, events: list[WindEvent]) -> Iterator[WindEvent]:
        """Those without a report of their present results on the current model."""
        rows = [row for row in self._rows() if row["current"] and row["report"]]
        done = {(row["name"], row["fingerprint"], row["baseline"], row["stamp"]) for row in rows}
        return (
            one for one in events if (one.name, *self._revision(), self._stamp(one)) not in done
        )

    def redo(self, event: WindEvent) -> Reprocessed:
        """Every step is kept as it is done, so an interrupted one resumes."""
        self._note_revision(event)
        count, revision = len(self._analyse(event.start, event.end)), self._revision()
        rows = [row for row in self._rows() if row["name"] == event.name]
        earlier = [row for row in rows if (row["fingerprint"], row["baseline"]) != revision]
        summary = self._summary(event)
        if summary is None or (summary["fingerprint"], summary["baseline"]) != revision:
            return Reprocessed(event, count, None, None)
        name = revision[0] + (f"-b{revision[1]}" if revision[1] else "")
        summary = {**summary, "report": self.report(self.store, self.bridge, event, name)}
        self._keep(summary)
        return Reprocessed(
            event, count, summary, max(earlier, key=lambda row: row["current"], default=None)
        )

    def _analyse(self, start: int | None, end: int) -> list[int]:
        return analyse_pending(
            self.store, self.bridge, self.progress, start=start, end=end, spread=self.spread
        )

    def _revision(self) -> tuple[str, int]:
        return self.bridge.fingerprint, chosen_baseline(self.store, self.bridge).applied_to(
            self.bridge
        ).version

    def _stamp(self, event: WindEvent) -> str:
        analysed = self.store.analysed_windows(self.bridge.name, event.start, event.end)
        return hashlib.sha256(repr((METHOD, event, analysed)).encode()).hexdigest()[:16]

    def _rows(self) -> list[Row]:
        return list(alert_rows(self.store.read_table(self.bridge.name, "events")))

    def _note_revision(self, event: WindEvent) -> None:
        """Keep the figures of results that have none yet, before they are redone."""
        if not any(row["name"] == event.name for row in self._rows()) and (
            summary := self._summary(event)
        ):
            self._keep(summary)

    def _summary(self, event: WindEvent) -> Row | None:
        """Of its present results, unless there are none or they are of mixed models."""
        name, period = self.bridge.name, (event.start, event.end)
        models = {one.fingerprint for one in self.store.analysed_windows(name, *period).values()}
        if len(models) != 1:
            return None
        tables = {table: self.store.read_table(name, table, *period) for table in _TABLES}
        baseline = self.store.read_table(name, "modes", *period)["baseline"].max()
        revision = {"fingerprint": models.pop(), "baseline": baseline if baseline > 0 else 0}
        # Damage is always scored on the present bridge file, which is not an earlier model's.
        present = revision["fingerprint"] == self.bridge.fingerprint
        return {
            **summarise_event(event, tables),
            **worst_detail(fatigue_totals(self.store, self.bridge, *period) if present else {}),
            **revision,
            "current": True,
            "stamp": self._stamp(event),
        }

    def _keep(self, summary: Row) -> None:
        """It becomes the current revision, also of any unnamed spell that it covers."""

        def same(row: Row) -> bool:
            return all(row[name] == summary[name] for name in ("name", "fingerprint", "baseline"))

        def superseded(row: Row) -> bool:
            overlaps = row["start"] < summary["end"] and summary["start"] < row["end"]
            return bool(row["name"] == summary["name"] or (overlaps and not row["named"]))

        with lock("events", self.bridge.name):
            rows = [
                {**row, "current": row["current"] and not superseded(row)}
                for row in self._rows()
                if not same(row)
            ]
            self.store.write_events(self.bridge.name, [*rows, summary])
