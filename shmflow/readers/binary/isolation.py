"""Decoding in a child process, because a damaged file can crash or hang a C library.

The child is forked, which takes milliseconds, and sends back JSON and plain arrays. Where there is
no ``fork``, decoding runs in this process.
"""

import faulthandler
import gc
import io
import json
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

Message = tuple[dict[str, Any], Sequence[NDArray[Any]]]

_PATIENCE = 30
"""How many times its allowance of processor time a child may wait, as for a slow disk."""


class DecoderDiedError(Exception):
    """The child crashed, or made no progress."""


def isolated(
    produce: Callable[[], Iterator[Message]], seconds: float, memory: int
) -> Iterator[Message]:
    """What ``produce`` yields, given processor ``seconds`` for each message, and extra bytes."""
    if sys.platform == "win32":
        yield from produce()
        return
    incoming, outgoing = Pipe(duplex=False)
    with warnings.catch_warnings():  # the child uses no thread's locks, and is timed in any case
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if not child:
        incoming.close()
        _serve(produce, outgoing, seconds, memory)
    outgoing.close()
    try:
        while message := _receive(incoming, _PATIENCE * seconds):
            yield message
    finally:
        incoming.close()
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _serve(
    produce: Callable[[], Iterator[Message]], pipe: Connection, seconds: float, memory: int
) -> NoReturn:
    try:
        gc.freeze()  # the parent's garbage may hold files, which only it must close
        faulthandler.disable()
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # the parent says what went wrong
        _limit(memory)
        signal.signal(signal.SIGPROF, signal.SIG_DFL)  # ends even a loop in C
        signal.setitimer(signal.ITIMER_PROF, seconds)
        for fields, arrays in produce():
            content = io.BytesIO()
            content.write(json.dumps([fields, len(arrays)]).encode() + b"\n")
            for array in arrays:
                np.save(content, array, allow_pickle=False)
            pipe.send_bytes(content.getvalue())
            signal.setitimer(signal.ITIMER_PROF, seconds)
        pipe.send_bytes(b"")
    finally:
        os._exit(0)  # the parent's buffers, database and exit handlers are not ours


def _limit(memory: int) -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(OSError, ValueError):  # only Linux tells, and a lower limit may be in force
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + memory, used + memory))


def _receive(pipe: Connection, seconds: float) -> Message | None:
    try:
        if not pipe.poll(seconds):
            raise DecoderDiedError("its decoder made no progress")
        content = io.BytesIO(pipe.recv_bytes())
    except (EOFError, OSError):
        raise DecoderDiedError("its decoder crashed or made no progress") from None
    if not (line := content.readline()):
        return None
    fields, count = json.loads(line)
    return fields, [np.load(content, allow_pickle=False) for _ in range(count)]
