"""What the verdicts rest on: any baseline, and wind that is less well known than usual."""

from shmflow.views.findings.finding import Finding, Level
from shmflow.views.findings.period import occasions
from shmflow.views.results import Results
from shmflow.views.wording import counted, listed

_WIND_DOUBTS: dict[str, tuple[Level, str]] = {
    # The deck's own turbulence raises the prediction, which can hide a fault.
    "in_wake": ("notice", "the anemometer used was in the deck's wake"),
    "assumed": ("info", "the vertical turbulence was assumed, not measured"),
    "changing": ("info", "it was not stationary"),
}


def doubtful_wind(results: Results) -> list[Finding]:
    used = results.wind[results.wind["selected"]]
    doubts = results.wind_doubts.loc[used.index]
    return [
        Finding(level, f"Wind: {words}, {occasions(used.loc[doubts[doubt], 'start'])}.")
        for doubt, (level, words) in _WIND_DOUBTS.items()
        if doubts[doubt].any()
    ]


def baselines_used(results: Results) -> list[Finding]:
    used = results.baselines[results.baselines > 0]
    if used.empty:
        return []
    versions = listed(str(version) for version in used.unique())
    text = f"Baseline {versions} was used in {counted(len(used), 'window')}"
    if bare := len(results.baselines) - len(used):
        text += f", and the model alone in {bare:,}"
    rows = results.response[results.response["start"].isin(used.index)]
    if len(uncovered := rows.loc[~(rows["baseline"] > 0), "sensor"].unique()):
        text += f". It does not cover {listed(uncovered)}"
    return [Finding("info", f"{text}.")]
