"""The embedded store among real processes: side by side, killed, out of space, without rights."""

import signal
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

import numpy as np
import pytest

from shmflow.clock import WINDOW
from shmflow.signals.series import Block
from shmflow.store import open_store
from shmflow.tables import WindowResult

PRELUDE = """
import os, signal, sys
import numpy as np
from shmflow.clock import WINDOW
from shmflow.errors import StoreError
from shmflow.signals.series import Block
from shmflow.store import open_store
from shmflow.tables import TABLES, WindowResult
folder = sys.argv[1]
"""


@pytest.fixture
def spawn():
    started = []

    def start(code, *arguments):
        command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code), *map(str, arguments)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        started.append(subprocess.Popen(command, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def finish(process):
    output, _ = process.communicate(timeout=120)
    assert process.returncode == 0
    return output


def pair(time, value):
    """A sample in each of two windows, so that half a write would show."""
    return Block(np.array([time, WINDOW + time]), {"a": np.full(2, float(value))})


def values(store):
    return store.read_samples("b", ["a"], 0, 2 * WINDOW)["a"].values.tolist()


def test_two_writers_lose_nothing_and_a_reader_sees_only_whole_writes(folder, spawn):
    code = """
        print(flush=True); sys.stdin.readline()
        with open_store(folder, create=True) as store:
            print(flush=True)
            for n in range(int(sys.argv[2]), 80, 2):
                times = np.array([n, WINDOW + n])
                store.write_samples("b", Block(times, {"a": np.full(2, float(n))}))
                rows = [{"sensor": sensor, "speed": n} for sensor in "xyz"]
                store.write_window("b", WindowResult(0, "f", "s", {"wind": rows}))
    """
    writers = [spawn(code, folder, parity) for parity in (0, 1)]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:  # together, so that they also race to make the store
        print(file=writer.stdin, flush=True)
    writers[0].stdout.readline()
    while any(writer.poll() is None for writer in writers):
        with open_store(folder) as store:
            seen, speeds = values(store), store.read_table("b", "wind")["speed"].tolist()
        assert seen[: len(seen) // 2] == seen[len(seen) // 2 :]
        assert speeds == speeds[:1] * 3
    for writer in writers:
        finish(writer)
    with open_store(folder) as store:
        assert values(store) == 2 * list(range(80))
    assert len(list(folder.rglob("*.parquet"))) == 2


def test_a_writer_killed_in_a_write_blocks_nobody_and_leaves_no_trace(embedded, folder, spawn):
    embedded.write_samples("b", pair(0, 1))
    stamps = embedded.sample_stamps("b")
    code = """
        from shmflow.store import samples
        write_file, calls = samples.write_file, []
        def stall_in_second_file(path, channels):
            calls.append(write_file(path, channels))
            if len(calls) == 2:
                os.truncate(path, 20)
                print(flush=True); sys.stdin.readline()
        samples.write_file = stall_in_second_file
        open_store(folder).write_samples("b", Block(np.array([0, WINDOW]), {"a": np.zeros(2)}))
    """
    writer = spawn(code, folder)
    writer.stdout.readline()
    with open_store(folder, create=True) as beside:
        assert values(beside) == [1, 1]
    writer.kill()
    assert writer.wait() == -signal.SIGKILL
    assert (values(embedded), embedded.sample_stamps("b")) == ([1, 1], stamps)
    embedded.write_samples("b", pair(1, 2))
    assert values(embedded) == [1, 2, 1, 2]
    assert len(list(folder.rglob("*.parquet"))) == 2


def test_a_full_disk_is_an_error_and_leaves_the_store_as_it_was(embedded, folder, spawn):
    embedded.write_samples("b", pair(0, 1))
    embedded.close()
    code = """
        import resource
        store = open_store(folder)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
        noise = np.random.default_rng(0).normal(size=100_000)
        block = Block(WINDOW - 1 + np.arange(len(noise)), {"a": noise})
        result = WindowResult(0, "f", "s", {"spectra": [{"sensor": "a", "density": noise}]})
        for write, data in (store.write_samples, block), (store.write_window, result):
            try:
                write("b", data)
            except StoreError as error:
                print(error)
    """
    assert finish(spawn(code, folder)).count("free space") == 2
    with open_store(folder) as store:
        assert (values(store), store.analysed_windows("b")) == ([1, 1], {})
    assert len(list(folder.rglob("*.parquet"))) == 2


def test_a_read_only_store_can_be_read_even_by_a_release_with_more_tables(spawn):
    code = """
        from dataclasses import replace
        with open_store(sys.argv[2], create=True) as store:  # import all while we still may
            store.write_samples("b", Block(np.array([0]), {"a": np.ones(1)}))
            store.read_samples("b", ["a"], 0, 1), store.read_table("b", "wind")
        if os.getuid() == 0:  # root may write anywhere
            os.setuid(65534)
        wind = TABLES["wind"]
        TABLES["wind"] = replace(wind, columns={**wind.columns, "extra": "number"})
        TABLES["novel"] = replace(wind, name="novel")
        store = open_store(folder, create=True)
        print(store.read_samples("b", ["a"], 0, WINDOW)["a"].values.tolist())
        print(store.read_table("b", "wind")[["speed", "extra"]].to_numpy().tolist())
        print(len(store.read_table("b", "novel")))
        for attempt in (
            lambda: store.write_samples("b", Block(np.array([5]), {"a": np.ones(1)})),
            lambda: open_store(folder + "/samples/new", create=True),
        ):
            try:
                attempt()
            except StoreError as error:
                print("read-only" in str(error))
    """
    # Not under tmp_path, which no other user may enter.
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryDirectory() as scratch:
        with open_store(name, create=True) as store:
            store.write_samples("b", pair(0, 4))
            rows = [{"sensor": "a", "speed": 3}]
            store.write_window("b", WindowResult(0, "f", "s", {"wind": rows}))
        for path in (Path(name), *Path(name).rglob("*")):
            path.chmod(0o555 if path.is_dir() else 0o444)
        output = finish(spawn(code, name, scratch))
    assert output.splitlines() == ["[4.0]", "[[3.0, nan]]", "0", "True", "True"]
