"""The past hour's recollections, kept in local files so that each run reads only its own window.

It is only a cache. A file that is missing or damaged is worked out again from the samples.
"""

import hashlib
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from shmflow import __version__
from shmflow.bridge import Bridge
from shmflow.monitor.recollection import Recollection
from shmflow.monitor.window import METHOD
from shmflow.pipeline.locks import state_file

# An hour of the present, and of one other period that is being worked on.
_MOST_FILES = 12


@dataclass(frozen=True)
class Recall:
    """A window is known by its start and the stamp of its samples."""

    bridge: Bridge
    baseline: str

    def get(self, start: int, stamp: str) -> Recollection | None:
        damage = (OSError, ValueError, TypeError, EOFError, BadZipFile, NotImplementedError)
        path = self._path(start, stamp)
        with suppress(*damage), path.open("rb") as file, np.load(file) as kept:
            arrays = {name: kept[name] for name in kept.files}
            return Recollection(
                **{key: one if one.ndim else one.item() for key, one in arrays.items()}
            )
        with suppress(OSError):
            path.unlink()
        return None

    def keep(self, hour: Mapping[tuple[int, str], Recollection]) -> None:
        with suppress(OSError):
            self._folder.mkdir(exist_ok=True)
            for key, one in hour.items():
                self._write(self._path(*key), one)
            newest_first = sorted(self._folder.iterdir(), key=lambda path: -path.stat().st_mtime_ns)
            for path in newest_first[_MOST_FILES:]:
                path.unlink()

    def _write(self, path: Path, recollection: Recollection) -> None:
        if not path.exists():
            draft = path.with_name(uuid.uuid4().hex)
            with draft.open("wb") as file:
                np.savez(file, **vars(recollection))
            draft.replace(path)

    @property
    def _folder(self) -> Path:
        return state_file("hour", self.bridge.name)

    def _path(self, start: int, stamp: str) -> Path:
        # The fingerprint ignores the order of the sensors, on which these arrays rest.
        model = (
            __version__,
            METHOD,
            self.bridge.fingerprint,
            [*self.bridge.sensors],
            self.baseline,
        )
        sources = (model, start, stamp)
        return self._folder / hashlib.sha256(repr(sources).encode()).hexdigest()[:32]
