"""Locks between the processes of one machine. The system frees one whose holder dies."""

import hashlib
import os
from pathlib import Path

from filelock import BaseFileLock, FileLock

from shmflow.errors import ShmflowError


def state_folder() -> Path:
    """For locks, a cache and the local Prefect server: ``$SHMFLOW_HOME``, or ``~/.shmflow``."""
    folder = Path(os.environ.get("SHMFLOW_HOME") or Path.home() / ".shmflow")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ShmflowError(
            f"cannot make {folder} ({error.strerror}). Set SHMFLOW_HOME to a folder you can write."
        ) from None
    return folder


def state_file(purpose: str, *names: str) -> Path:
    return state_folder() / f"{purpose}-{hashlib.sha256(repr(names).encode()).hexdigest()[:16]}"


def lock(purpose: str, *names: str) -> BaseFileLock:
    return FileLock(state_file(purpose, *names).with_suffix(".lock"))
