"""From files to a store, and from a store's samples to its results."""

from shmflow.pipeline.analysis import analyse_pending, pending_windows
from shmflow.pipeline.ingest import FileReport, IngestSummary, ingest

__all__ = ["FileReport", "IngestSummary", "analyse_pending", "ingest", "pending_windows"]
