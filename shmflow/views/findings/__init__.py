"""What the results of a period come to, in a few plain sentences."""

from shmflow.views.findings import alerts, basis, coverage, disagreements, period
from shmflow.views.findings.finding import LEVELS, Finding, Level, by_seriousness
from shmflow.views.results import Results

__all__ = ["LEVELS", "Finding", "Level", "findings"]

_TOPICS = (
    alerts.raised,
    alerts.limits_passed_without_alert,
    disagreements.episodes_and_chance,
    disagreements.modes_alone,
    disagreements.out_of_line,
    period.missing_windows,
    period.other_models,
    coverage.verdict_counts,
    coverage.data_problems,
    coverage.unusable_without_flag,
    basis.doubtful_wind,
    basis.baselines_used,
    coverage.limits_checked,
)


def findings(results: Results) -> list[Finding]:
    """The period and its wind, then all else, most serious first. Never more than 45."""
    if results.windows.empty:
        nothing = Finding("notice", "There are no results in this period: nothing is known of it.")
        return [nothing, *alerts.raised(results)]
    found = [finding for topic in _TOPICS for finding in topic(results)]
    return [period.opening(results), *by_seriousness(found)]
