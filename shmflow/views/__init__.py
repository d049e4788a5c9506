"""Results for people: sentences, CSV and the HTML report."""

from shmflow.views.export import write_csv
from shmflow.views.findings import Finding, findings
from shmflow.views.report import write_report
from shmflow.views.results import Results, load_results

__all__ = ["Finding", "Results", "findings", "load_results", "write_csv", "write_report"]
