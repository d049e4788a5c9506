"""From a path to numbered lines of text: decompression, decoding and line ends."""

import gzip
import io
import os
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from shmflow.arrays import IntArray
from shmflow.readers.record import refusal
from shmflow.text.encoding import choose_encoding
from shmflow.text.layout import LONGEST_LINE, SPACES

LARGEST_UNPACKED = 32 * 10**9
"""Bytes that a gzip file may unpack to."""
HIGHEST_PACKING = 500
"""How many times its own size it may unpack to. Records reach 3 to 30, and gzip at most 1,030."""
_SMALL_UNPACKED = 16 * 10**6

_HEAD_CHARACTERS, _LONGEST_HEAD = 1 << 17, 1 << 23
_FEWEST_HEAD_LINES = 30
_TELLING_WORDS = ("时间", "時間", "日期", "（")
"""Time, date and a wide bracket show an East Asian code page where no channel's name does."""


@dataclass(frozen=True)
class Lines:
    """Successive lines that are not blank, without their line ends."""

    texts: list[str]
    numbers: IntArray
    unfinished: bool
    """Whether the file stops in the last of them, with no line end."""
    share: float
    """How much of the file has been read."""
    encoding: str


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


def read_head(path: Path, names: Collection[str]) -> Lines | None:
    """The first lines, in the encoding that spells ``names``. None if there are none."""
    with open_content(path) as (content, _):
        encoding = choose_encoding(content.read(_HEAD_CHARACTERS), (*names, *_TELLING_WORDS))
    head = None
    for lines in read_lines(path, _HEAD_CHARACTERS, ",", encoding):
        if head:
            numbers = np.append(head.numbers, lines.numbers)
            lines = replace(lines, texts=head.texts + lines.texts, numbers=numbers)
        head = lines
        if len(head.texts) >= _FEWEST_HEAD_LINES or sum(map(len, head.texts)) > _LONGEST_HEAD:
            break
    return head


def read_lines(path: Path, size: int, delimiter: str, encoding: str) -> Iterator[Lines]:
    """The file's lines, in lots of about ``size`` characters.

    A line with the ``delimiter`` is never blank: tabs alone may be a row of missing samples.
    """
    mark = "," if delimiter == SPACES else delimiter
    with open_content(path) as (content, share):
        # A byte that cannot be decoded becomes U+FFFD, which can pass for neither number nor time.
        stream = io.TextIOWrapper(content, encoding, errors="replace")
        first = 1
        while text := stream.read(size):
            text += stream.readline(LONGEST_LINE + 1)
            if isinstance(content, gzip.GzipFile):
                _refuse_swelling(path, content.tell(), share() * path.stat().st_size)
            if text.isspace() and mark not in text and len(text) <= size + 1:
                first += text.count("\n")
                continue
            lines = text.split("\n")
            _refuse_long_lines(path, lines, first)
            lines[-1] = lines[-1].rstrip("\0\x1a")  # left by a power cut, or by DOS
            filled = [place for place, line in enumerate(lines) if mark in line or line.strip()]
            if filled:
                texts, unfinished = [lines[place] for place in filled], filled[-1] == len(lines) - 1
                yield Lines(texts, first + np.array(filled), unfinished, share(), encoding)
            first += len(lines) - 1


def _refuse_long_lines(path: Path, lines: list[str], first: int) -> None:
    if len(longest := max(lines, key=len)) > LONGEST_LINE:
        problem = f"the line has over {LONGEST_LINE:,} characters. Check that this is a table."
        raise refusal(path, problem, first + lines.index(longest))


def _refuse_swelling(path: Path, unpacked: int, packed: float) -> None:
    if unpacked > LARGEST_UNPACKED:
        size = f"{LARGEST_UNPACKED / 1e9:g} GB"
    elif unpacked > max(_SMALL_UNPACKED, HIGHEST_PACKING * packed):
        size = f"{HIGHEST_PACKING} times its size"
    else:
        return
    raise refusal(path, f"it unpacks to over {size}. If it is a record, unpack it first.")
