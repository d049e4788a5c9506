"""The report: one self-contained HTML page of findings and plots."""

import uuid
from contextlib import suppress
from pathlib import Path

from shmflow.errors import ShmflowError
from shmflow.views.results import Results

__all__ = ["write_report"]


def write_report(results: Results, path: Path) -> None:
    """A reader of ``path`` sees the old page or the new one, never a part of either."""
    # Commands that only print findings should not wait for plotly and jinja2 to load.
    from shmflow.views.report.page import render_page

    if results.windows.empty:
        raise ShmflowError(
            f"there are no results for {results.bridge.name!r} in this period, so no report was "
            "written. Analyse its samples with `shmflow run`, or ask for another period."
        )
    page = render_page(results)
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        draft.write_text(page, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise ShmflowError(f"cannot write {path}: {error.strerror}. Choose another.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
