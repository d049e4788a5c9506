"""From a path to numbered lines of text: decompression, decoding and line ends."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shmflow.arrays import IntArray
from shmflow.readers.record import refusal

LONGEST_LINE = 1 << 20
"""Characters. Without a limit, a file with no line ends would be read into memory whole."""


@dataclass(frozen=True)
class Lines:
    """Successive lines that are not blank, without their line ends."""

    texts: list[str]
    numbers: IntArray
    unfinished: bool
    """Whether the file stops in the last of them, with no line end."""
    share: float
    """How much of the file has been read."""


@contextmanager
def open_content(
    path: Path,
) -> Iterator[tuple[io.BufferedReader | gzip.GzipFile, Callable[[], float]]]:
    """The file's bytes, unpacked if gzipped, and a function for the share read so far."""
    try:
        with path.open("rb") as file:
            size = max(os.fstat(file.fileno()).st_size, 1)
            packed = file.peek(2).startswith(b"\x1f\x8b")
            with gzip.GzipFile(fileobj=file) if packed else file as content:
                yield content, lambda: min(file.tell() / size, 1.0)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise refusal(
            path, f"the gzip data is cut off or damaged ({error}). Copy it again."
        ) from error
    except OSError as error:
        raise refusal(
            path, f"cannot be read ({error.strerror}). Check the path and its permissions."
        ) from error


def read_lines(path: Path, size: int, delimiter: str = ",") -> Iterator[Lines]:
    """The file's lines, in lots of about ``size`` characters.

    A line with the ``delimiter`` is never blank: tabs alone may be a row of missing samples.
    """
    with open_content(path) as (content, share):
        # A byte that is not UTF-8 becomes U+FFFD, which can pass for neither number nor time.
        stream = io.TextIOWrapper(content, _encoding(content.peek(4)), errors="replace")
        first = 1
        while text := stream.read(size):
            rest = stream.readline(LONGEST_LINE)
            lines = (text + rest).split("\n")
            if len(rest) == LONGEST_LINE:
                raise refusal(
                    path,
                    f"the line has over {LONGEST_LINE:,} characters. Check that this is a table.",
                    first + len(lines) - 1,
                )
            filled = [
                place for place, line in enumerate(lines) if delimiter in line or line.strip()
            ]
            if filled:
                texts = [lines[place] for place in filled]
                yield Lines(texts, first + np.array(filled), filled[-1] == len(lines) - 1, share())
            first += len(lines) - 1


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8-sig"
