"""How much of the period was judged, and what kept the rest from it."""

import pandas as pd

from shmflow.views.episodes import DISAGREEING
from shmflow.views.findings.finding import Finding, at_most
from shmflow.views.findings.period import occasions
from shmflow.views.results import Results
from shmflow.views.wording import counted, listed, share

_MOST_FLAGS = 7
_MOST_REASONS = 3
_FLAGS = {
    "gap": "samples are missing from",
    "stuck": "the value was stuck in",
    "spikes": "there were spikes in",
    "clipped": "values were clipped in",
    "range": "values were outside the plausible range in",
    "jump": "the level jumped in",
    "jitter": "the clock was uneven in",
    "rate": "the sample rate changed, or was not the stated one, in",
}


def verdict_counts(results: Results) -> list[Finding]:
    verdicts = results.response["verdict"]
    total, agreed = len(verdicts), int((verdicts == "agree").sum())
    disagreed = int(verdicts.isin(DISAGREEING).sum())
    unassessed = results.response[~verdicts.isin(("agree", *DISAGREEING))]
    if not total:
        return [Finding("notice", "Nothing was assessed: there is no sensor of motion.")]
    if len(unassessed) == total:
        text = f"Nothing was assessed: there is no verdict on {counted(total, 'sensor-window')}."
        return [Finding("notice", f"{text} {_reasons(unassessed)}")]
    text = (
        f"Of {counted(total, 'sensor-window')}, {agreed:,} agreed with the prediction "
        f"({share(agreed, total)}), {disagreed:,} disagreed and {len(unassessed):,} "
        "went unassessed."
    )
    if unassessed.empty:
        return [Finding("info", text)]
    return [Finding("notice", f"{text} {_reasons(unassessed)}{_never_assessed(results.response)}")]


def _reasons(unassessed: pd.DataFrame) -> str:
    evidence = unassessed["evidence"].where(unassessed["evidence"] != "", unassessed["cause"])
    # Sentences that differ only in their numbers give one reason.
    groups = evidence.groupby(evidence.str.replace(r"-?\d+(\.\d+)?", "#", regex=True))
    ordered = sorted((group for _, group in groups), key=len, reverse=True)
    parts = [
        f"{len(group):,} {'such as ' if group.nunique() > 1 else 'with '}"
        f'"{group.iloc[0].rstrip(".") or "no reason given"}"'
        for group in ordered[:_MOST_REASONS]
    ]
    if others := sum(map(len, ordered[_MOST_REASONS:])):
        parts.append(f"{others:,} for other reasons")
    return f"Why: {'; '.join(parts)}."


def _never_assessed(response: pd.DataFrame) -> str:
    assessed = (response["verdict"] != "unassessed").groupby(response["sensor"], sort=False).any()
    return "" if assessed.all() else f" Never assessed: {listed(assessed.index[~assessed])}."


def data_problems(results: Results) -> list[Finding]:
    flagged = results.quality[results.quality["flags"] != ""]
    flagged = flagged.assign(flag=flagged["flags"].str.split()).explode("flag")
    groups = sorted(flagged.groupby("flag"), key=lambda group: len(group[1]), reverse=True)
    return at_most(
        _MOST_FLAGS,
        [Finding("notice", _data_problem(str(flag), rows)) for flag, rows in groups],
        lambda count: f"Data: {count} more kinds of flag. `shmflow export BRIDGE quality` has all.",
    )


def _data_problem(flag: str, rows: pd.DataFrame) -> str:
    what = _FLAGS.get(flag, f'the flag "{flag}" was set on')
    sensors = listed(rows["sensor"].value_counts().index)
    text = f"Data: {what} {sensors}, {occasions(rows['start'])}."
    if lost := int((rows["problem"] != "").sum()):
        text += f" {counted(lost, 'sensor-window')} of these could not be used."
    return text


def unusable_without_flag(results: Results) -> list[Finding]:
    """Clean data can still be of no use, as when it is sampled too slowly for the band."""
    rows = results.quality[(results.quality["problem"] != "") & (results.quality["flags"] == "")]
    if rows.empty:
        return []
    text = f"Data: {listed(rows['sensor'].unique())} could not be used, {occasions(rows['start'])}."
    return [
        Finding("notice", f"{text} Last, {rows['sensor'].iloc[-1]}: {rows['problem'].iloc[-1]}")
    ]


def limits_checked(results: Results) -> list[Finding]:
    limits = results.limits
    if limits.empty:
        return [Finding("info", "No limits were set, so none was checked.")]
    unknown = limits[~limits["level"].isin(("ok", "warning", "alarm"))]
    if not unknown.empty:
        text = (
            f"The limits on {listed(unknown['sensor'].unique())} could not be checked in "
            f"{counted(unknown['start'].nunique(), 'window')}, for lack of data."
        )
        return [Finding("notice", text)]
    if (limits["level"] == "ok").all():
        return [Finding("info", "No limit was reached in the data that arrived.")]
    return []
