"""The HTML report."""

from pathlib import Path

from shmflow.views.results import Results


def write_report(results: Results, path: Path) -> None:
    path.write_text("")
