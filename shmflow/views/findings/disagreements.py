"""Where the bridge did not move as predicted."""

import pandas as pd

from shmflow.views.episodes import Episode, during, lasting_mode_disagreements, sort_disagreements
from shmflow.views.findings.finding import Finding, Level, at_most
from shmflow.views.findings.period import occasions
from shmflow.views.results import Results
from shmflow.views.wording import counted, listed, span

_MOST_EPISODES = 6
_LASTING_WINDOWS = 3
_CHANCE = 0.01
_CAUSES = {
    "sensor": "a faulty sensor",
    "vortex": "vortex lock-in",
    "frequency": "a frequency shift",
    "damping": "a change in damping",
    "traffic": "traffic",
    "wind": "wind that the model does not cover",
}


def episodes_and_chance(results: Results) -> list[Finding]:
    episodes, isolated = sort_disagreements(results)
    episodes.sort(key=lambda episode: len(episode.rows), reverse=True)
    found = at_most(
        _MOST_EPISODES,
        [Finding(_level(episode), _describe(episode)) for episode in episodes],
        lambda count: (
            f"{counted(count, 'more episode')} of disagreement. "
            "`shmflow export BRIDGE response` lists every verdict."
        ),
    )
    return found if isolated.empty else [*found, _chance(isolated, results.response)]


def modes_alone(results: Results) -> list[Finding]:
    """A mode that is a small part of every sensor's motion can be off while they all agree."""
    rows = lasting_mode_disagreements(results, _LASTING_WINDOWS)
    if rows.empty:
        return []
    sides = " or ".join(sorted(rows["verdict"].unique()))
    text = (
        f"Mode by mode: {listed(rows['mode'].unique())} moved {sides} the expected range, "
        f"{occasions(rows['start'])}{_size(rows['measured_rms'] / rows['expected_rms'])}."
    )
    return [Finding("notice", text)]


def out_of_line(results: Results) -> list[Finding]:
    """A wrong gain may stay inside the range, and be too brief for an alert."""
    rows = results.response[results.response["out_of_line"]]
    for alert in results.alerts[results.alerts["rule"] == "sensor"].to_dict("records"):
        told = (rows["sensor"] == alert["target"]) & during(rows, alert["start"], alert["end"])
        rows = rows[~told]
    if rows.empty:
        return []
    gains = rows.groupby("sensor", sort=False)["relative_gain"].median()
    sensors = listed(f"{name} ({gain:.2f} times)" for name, gain in gains.items())
    text = f"Out of line with what the other sensors show: {sensors}, {occasions(rows['start'])}."
    return [Finding("notice", text)]


def _level(episode: Episode) -> Level:
    """Traffic and odd wind are limits of the model, not faults of the bridge."""
    if episode.cause in ("traffic", "wind"):
        return "notice"
    clear = max(episode.windows) >= _LASTING_WINDOWS or episode.beyond_chance
    return "warning" if clear or episode.cause == "vortex" else "notice"


def _describe(episode: Episode) -> str:
    rows = episode.rows
    sides = " or ".join(sorted(rows["verdict"].unique()))
    fewest, most = episode.windows
    windows = counted(most, "window") if fewest == most else f"{fewest:,} to {most:,} windows"
    windows += " each" if len(episode.sensors) > 1 else ""
    text = (
        f"{listed(episode.sensors)} read {sides} the expected range in "
        f"{windows}, {span(episode.start, episode.end)}"
        f"{_size(rows['ratio'].dropna())}."
    )
    if episode.cause == "unknown":
        return f"Disagreement: {text} The cause is not known."
    evidence = rows["evidence"].iloc[int(rows["excess"].argmax())]
    cause = _CAUSES.get(episode.cause, episode.cause)
    return f"Disagreement: {text} Probable cause: {cause}. {evidence}".strip()


def _size(ratios: "pd.Series[float]") -> str:
    if ratios.empty:
        return ""
    least, most = (f"{x:,.0f}" if x >= 10 else f"{x:.2g}" for x in (ratios.min(), ratios.max()))
    return f", at {least if least == most else f'{least} to {most}'} times the expected RMS"


def _chance(isolated: pd.DataFrame, response: pd.DataFrame) -> Finding:
    assessed = int((response["verdict"] != "unassessed").sum())
    expected = _CHANCE * assessed
    text = f"{counted(len(isolated), 'isolated sensor-window')} fell outside the 99 % range"
    # Sensors share modes and stray together, so the count scatters more than a binomial one.
    if len(isolated) > 2 * expected + 4:
        reason = f"Chance explains about {expected:,.0f}, so the model or its range may be off."
        return Finding("notice", f"{text}. {reason}")
    reason = f"That is expected by chance (about 1 in 100, of {assessed:,}) and shows no fault."
    return Finding("info", f"{text}. {reason}")
