"""The period: its wind, the windows that it lacks, and the model behind the others."""

import math

import pandas as pd

from shmflow.views.findings.finding import Finding
from shmflow.views.results import STEP, Results
from shmflow.views.wording import compass, counted, listed, moment, span


def occasions(starts: "pd.Series[pd.Timestamp]") -> str:
    """How many windows, and when: "within" a span that they do not fill."""
    first, end, windows = starts.min(), starts.max() + STEP, starts.nunique()
    within = "" if windows == (end - first) // STEP else "within "
    return f"for {counted(windows, 'window')}, {within}{span(first, end)}"


def opening(results: Results) -> Finding:
    windows = counted(len(results.windows), "ten-minute window")
    return Finding("info", f"{span(*results.period)}: results for {windows}. {_wind(results)}")


def _wind(results: Results) -> str:
    wind = results.wind[results.wind["selected"]].dropna(subset="speed")
    if wind.empty:
        return "No wind was measured."
    peak = wind.iloc[int(wind["speed"].argmax())]
    text = f"The mean wind peaked at {peak['speed']:.1f} m/s"
    if math.isfinite(peak["direction"]):
        text += f" from the {compass(peak['direction'])} ({round(peak['direction']) % 360}°)"
    text += f" at {moment(peak['start'])}"
    if peak["in_wake"]:
        text += ", measured in the deck's wake"
    if wind["gust"].notna().any():
        text += f"; the highest gust was {wind['gust'].max():.1f} m/s"
    if unmeasured := len(results.windows) - len(wind):
        text += f"; there is no mean wind for {counted(unmeasured, 'window')}"
    return text + "."


def missing_windows(results: Results) -> list[Finding]:
    first, end = results.period
    missing = (end - first) // STEP - len(results.windows)
    if missing <= 0:
        return []
    starts, ends = [first, *(results.windows + STEP)], [*results.windows, end]
    holes = [(start, stop) for start, stop in zip(starts, ends, strict=True) if stop > start]
    longest = max(holes, key=lambda hole: hole[1] - hole[0])
    where = span(*longest) if len(holes) == 1 else f"the longest stretch is {span(*longest)}"
    text = f"Nothing is known of {counted(missing, 'window')} without results ({where})."
    if results.unanalysed:
        text += f" Samples of {len(results.unanalysed):,} are waiting for `shmflow run`."
    return [Finding("notice", text)]


def other_models(results: Results) -> list[Finding]:
    current = results.bridge.fingerprint
    others = results.fingerprints[results.fingerprints != current]
    if others.empty:
        return []
    text = (
        f"Out of date: the results of {counted(len(others), 'window')} were made with another "
        f"model ({listed(others.unique(), 3)}) than the bridge file's ({current}). "
        "`shmflow run` makes them again."
    )
    return [Finding("notice", text)]
