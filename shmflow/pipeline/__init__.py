"""From files to a store, and from a store's samples to its results."""

from shmflow.pipeline.analysis import analyse_pending, pending_windows
from shmflow.pipeline.baselines import calibrate, choose_baseline, chosen_baseline, stored_baselines
from shmflow.pipeline.ingest import FileReport, IngestSummary, ingest

__all__ = [
    "FileReport",
    "IngestSummary",
    "analyse_pending",
    "calibrate",
    "choose_baseline",
    "chosen_baseline",
    "ingest",
    "pending_windows",
    "stored_baselines",
]
