"""From files to a store, from its samples to results, and from alerts to notices."""

from shmflow.pipeline.analysis import analyse_pending, pending_windows
from shmflow.pipeline.backfill import Site, over_processes
from shmflow.pipeline.baselines import calibrate, choose_baseline, chosen_baseline, stored_baselines
from shmflow.pipeline.fatigue import fatigue_totals
from shmflow.pipeline.ingest import FileReport, IngestSummary, ingest
from shmflow.pipeline.live import monitor_step, watch_step
from shmflow.pipeline.outbox import deliver
from shmflow.pipeline.replay import replay
from shmflow.pipeline.reprocess import Reprocessed, Reprocessing

__all__ = [
    "FileReport",
    "IngestSummary",
    "Reprocessed",
    "Reprocessing",
    "Site",
    "analyse_pending",
    "calibrate",
    "choose_baseline",
    "chosen_baseline",
    "deliver",
    "fatigue_totals",
    "ingest",
    "monitor_step",
    "over_processes",
    "pending_windows",
    "replay",
    "stored_baselines",
    "watch_step",
]
