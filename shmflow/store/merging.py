"""Cutting, merging and naming series in memory. Nothing here touches a disk."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from shmflow.arrays import IntArray
from shmflow.clock import WINDOW
from shmflow.errors import StoreError
from shmflow.signals.series import Block, Series
from shmflow.store.protocol import Written


def split_by_window(block: Block) -> Iterator[tuple[int, dict[str, Series]]]:
    """Each window's samples by channel, without NaNs. Times are sorted, but may repeat."""
    _check(block)
    times = np.asarray(block.times, np.int64)
    order = np.argsort(times, kind="stable")
    starts, firsts = np.unique(times[order] // WINDOW * WINDOW, return_index=True)
    for start, rows in zip(starts.tolist(), np.split(order, firsts)[1:], strict=True):
        clock = times[rows]
        channels = {}
        for name, column in block.channels.items():
            values = np.asarray(column)[rows].astype(np.float64, copy=False)
            present = ~np.isnan(values)
            if present.all():
                channels[name] = Series(clock, values)
            elif present.any():
                channels[name] = Series(clock[present], values[present])
        if channels:
            yield start, channels


def merge(old: Series, new: Series) -> tuple[Series, Written]:
    """Lay ``new`` over ``old``. Of several values for one time, the last is kept."""
    if not len(old) and (new.times[1:] > new.times[:-1]).all():
        return new, Written(new=len(new))
    times = np.concatenate([old.times, new.times])
    order = np.argsort(times, kind="stable")
    times, values = times[order], np.concatenate([old.values, new.values])[order]
    repeated = times[1:] == times[:-1]
    bits = values.view(np.int64)  # as the digest sees them: -0.0 is not 0.0
    repeats = int(repeated.sum())
    unchanged = int((repeated & (bits[1:] == bits[:-1])).sum())
    last = np.append(~repeated, True)
    written = Written(len(new) - repeats, unchanged, repeats - unchanged)
    return Series(times[last], values[last]), written


def join(pieces: Mapping[str, Sequence[Series]], start: int, end: int) -> dict[str, Series]:
    """Join each channel's successive pieces within [start, end). Equal times become one array."""
    clocks: dict[bytes, IntArray] = {}
    by_identity: dict[tuple[int, ...], IntArray] = {}
    joined = {}
    for name, whole in pieces.items():
        parts = [piece.between(start, end) for piece in whole] or [Series.empty()]
        identity = tuple(id(piece.times) for piece in whole)
        if identity not in by_identity:
            content = b"".join(part.times.tobytes() for part in parts)
            by_identity[identity] = clocks.setdefault(content, np.frombuffer(content, np.int64))
        joined[name] = Series(by_identity[identity], np.concatenate([p.values for p in parts]))
    return joined


def channel_digests(channels: Mapping[str, Series]) -> dict[str, str]:
    """For each channel, a text that depends on its times and values and on nothing else."""
    clocks = {id(series.times): series.times for series in channels.values()}
    hashed = {key: hashlib.sha256(np.ascontiguousarray(t, "<i8").data) for key, t in clocks.items()}
    digests = {}
    for name, series in channels.items():
        digest = hashed[id(series.times)].copy()
        digest.update(np.ascontiguousarray(series.values, "<f8").data)
        digests[name] = digest.hexdigest()[:16]
    return digests


def window_stamp(digests: Mapping[str, str]) -> str:
    """One text for all of a window's channels, however they are spread over files."""
    return hashlib.sha256(json.dumps(digests, sort_keys=True).encode()).hexdigest()[:24]


def _check(block: Block) -> None:
    times = np.asarray(block.times)
    if times.ndim != 1 or (times.size and times.dtype.kind != "i"):
        raise StoreError("the times of samples must be one row of integer nanoseconds.")
    for name, values in block.channels.items():
        if np.shape(values) != times.shape:
            raise StoreError(
                f"the channel {name!r} has {np.size(values)} values for {times.size} times."
            )
