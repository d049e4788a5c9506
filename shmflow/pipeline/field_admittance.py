"""A proposed change of the deck's admittances, from a store. Nothing is written to it."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy import special

from shmflow.aero import AdmittanceTable
from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.errors import ShmflowError
from shmflow.monitor import field_admittance as field
from shmflow.monitor import observe_window
from shmflow.monitor.admittance_windows import TABLES, buffeting_windows
from shmflow.monitor.field_admittance import Check, FieldStudy
from shmflow.pipeline.baselines import chosen_baseline
from shmflow.store import Store

__all__ = ["study_admittance"]

_MOST_CHECKED = 72
# A proposal must take a tenth off its modes' error, and add no more than a quarter to any one's.
_LEAST_GAIN, _MOST_LOSS = 0.9, 1.25


def study_admittance(
    store: Store,
    bridge: Bridge,
    start: int | None = None,
    end: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> FieldStudy:
    """From the stored results of this model. The windows of the check are predicted afresh."""
    tables = {
        name: store.read_table(bridge.name, name, start, end, bridge.fingerprint) for name in TABLES
    }
    if tables["modes"].empty:
        raise ShmflowError(
            "the period has no modal results of this bridge file. "
            "Analyse it with `shmflow run`, or choose another with --from and --to."
        )
    rows = buffeting_windows(bridge, tables, chosen_baseline(store, bridge).applied_to(bridge))
    counts = rows.groupby("left_out")["start"].nunique()
    left_out = {str(reason): int(count) for reason, count in counts.items() if reason}
    fitted, checked, refused = _split(rows, left_out)
    modes = field.mode_admittances(bridge, fitted, checked)
    force = fitted["mode"].map({name: one.force for name, one in modes.items()})
    corrections = {str(name): field.fit_correction(part, 2) for name, part in fitted.groupby(force)}
    checked = checked.assign(force=checked["mode"].map(lambda name: modes[name].force))
    checks, proposal = _propose(store, bridge, corrections, checked, progress)
    return FieldStudy(modes, refused, left_out, _period(fitted), _period(checked), checks, proposal)


def _propose(
    store: Store,
    bridge: Bridge,
    corrections: Mapping[str, field.Correction],
    checked: pd.DataFrame,
    progress: Callable[[int, int], None],
) -> tuple[dict[str, Check], dict[tuple[str, str], AdmittanceTable]]:
    """Modes are coupled, so when one force is turned down the rest are checked again without it."""
    checks: dict[str, Check] = {}
    while corrections:
        proposal = field.corrected_tables(bridge, corrections)
        changed = field.with_admittances(bridge, proposal, keep=True)
        errors = _errors(store, changed, checked, progress)
        checks |= {name: _check(errors[errors["force"] == name]) for name in corrections}
        passed = {name: one for name, one in corrections.items() if not checks[name].objection}
        if len(passed) == len(corrections):
            return checks, proposal
        corrections = passed
    return checks, {}


def _period(rows: pd.DataFrame) -> tuple[int, int]:
    return rows["start"].min().value, rows["start"].max().value + WINDOW


def _split(
    rows: pd.DataFrame, left_out: Mapping[str, int]
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    """The rows to fit and to check, of the modes that have enough; and why others have not."""
    usable = rows[rows["left_out"] == ""]
    fitted, checked = field.split_by_time(usable) if len(usable) else (usable, usable)
    need = f"{field.FEWEST_FITTED} to fit and {field.FEWEST_CHECKED} later ones to check"
    refused = {}
    for name in rows["mode"].unique():
        counts = [int((part["mode"] == name).sum()) for part in (fitted, checked)]
        if counts[0] < field.FEWEST_FITTED or counts[1] < field.FEWEST_CHECKED:
            refused[name] = f"it has {counts[0]} and {counts[1]} windows, and needs {need}"
    if len(refused) == rows["mode"].nunique():
        reasons = "; ".join(f"{reason}, {count}" for reason, count in left_out.items())
        raise ShmflowError(
            f"{usable['start'].nunique()} of {rows['start'].nunique()} windows show plain "
            f"buffeting, and a mode needs {need}, half an hour apart. "
            + (f"Left out: {reasons}. " if reasons else "")
            + "Wait for more strong wind, or widen --from and --to."
        )
    fitted, checked = (part[~part["mode"].isin(list(refused))] for part in (fitted, checked))
    return fitted, checked, refused


def _errors(
    store: Store, changed: Bridge, checked: pd.DataFrame, progress: Callable[[int, int], None]
) -> pd.DataFrame:
    """Rows with ln(measured RMS / predicted) ``before`` and ``after`` the change."""
    starts = checked["start"].drop_duplicates()
    starts = starts.iloc[:: -(-len(starts) // _MOST_CHECKED)]
    ratios = []
    for done, start in enumerate(starts):
        progress(done, len(starts))
        first = start.value
        samples = store.read_samples(changed.name, changed.channels, first, first + WINDOW)
        compared = observe_window(changed, first, samples).comparison
        ratios += [
            (start, changed.structure.names[mode], motion.rms / compared.modes[mode].predicted)
            for mode, motion in compared.motions.items()
        ]
    if not ratios:
        raise ShmflowError(
            "the store no longer has the samples of the later windows, so nothing can be checked. "
            "Ingest them again, or choose another period."
        )
    rows = checked.merge(pd.DataFrame(ratios, columns=["start", "mode", "changed"]))
    return rows.assign(
        before=rows["excess"] / 2, after=np.log(rows["changed"]) + rows["offset"] / 2
    )


def _check(rows: pd.DataFrame) -> Check:
    squares = rows[["before", "after"]] ** 2
    before, after = (squares.mean() ** 0.5).tolist()
    by_mode = squares.groupby(rows["mode"]).mean() ** 0.5
    worse = by_mode.index[by_mode["after"] > _MOST_LOSS * by_mode["before"]]
    windows, objection = rows["start"].nunique(), ""
    if windows < field.FEWEST_CHECKED:
        objection = "too few of the later windows could be predicted again"
    elif after > _LEAST_GAIN * before or not _clearly_better(rows):
        objection = "it is not clearly better than the file on the later windows"
    elif len(worse):
        objection = f"it makes {', '.join(worse)} worse, so the modes do not share one admittance"
    modes = {str(name): (one["before"], one["after"]) for name, one in by_mode.iterrows()}
    return Check(windows, before, after, modes, objection)


def _clearly_better(rows: pd.DataFrame) -> bool:
    """A one-sided t test at 5 %, on blocks of time."""
    gained = rows["before"] ** 2 - rows["after"] ** 2
    blocks = gained.groupby(field.time_blocks(rows["start"])).mean().to_numpy()
    error = blocks.std(ddof=1) / np.sqrt(len(blocks))
    return bool(blocks.mean() > special.stdtrit(len(blocks) - 1, 0.95) * error)
