"""What a store's folder holds, and how to tell it from any other folder."""

import os
from pathlib import Path

from shmflow.clock import format_time
from shmflow.errors import StoreError

DATABASE = "shmflow.sqlite"
SAMPLES = "samples"

_DATABASE_FILES = frozenset(DATABASE + suffix for suffix in ("", "-wal", "-shm", "-journal"))
_CLUTTER = frozenset({"lost+found", ".DS_Store", ".gitkeep", ".gitignore"})


def belongs_to_store(path: Path) -> bool:
    """Whether ``path`` is an embedded store's database or its folder of samples."""
    return path.name in _DATABASE_FILES or (
        path.name == SAMPLES and (path.parent / DATABASE).is_file()
    )


def is_unused(folder: Path) -> bool:
    """Whether the folder holds nothing but, at most, a database."""
    return {entry.name for entry in folder.iterdir()} <= _DATABASE_FILES | _CLUTTER


def prepare_folder(folder: Path, *, create: bool) -> None:
    """Make sure that ``folder`` holds a store's database, or may be given one."""
    if folder.exists() and not folder.is_dir():
        raise StoreError(f"{folder} is a file, but a store is a folder. Give a folder.")
    # In this order, so that a store which another process is just making is not refused.
    unused = not folder.exists() or is_unused(folder)
    if (folder / DATABASE).exists():
        return
    if not unused:
        raise StoreError(
            f"{folder} is not a shmflow store: it holds other files and no {DATABASE}. "
            "Give an existing store, or a new or empty folder."
        )
    if not create:
        raise StoreError(
            f"there is no store at {folder}. Check the path, or make one with `shmflow ingest`."
        )
    folder.mkdir(parents=True, exist_ok=True)


def window_folder(bridge_id: int, start: int) -> Path:
    """Where a window's sample files are, within the store. No name of the user's is in it."""
    day, time = format_time(start).split("T")
    return Path(SAMPLES, str(bridge_id), day, time[:5].replace(":", ""))


def sync_folder(folder: Path) -> None:
    """Make the folder's list of files survive a power cut."""
    if os.name != "posix":  # elsewhere a folder cannot be opened
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
