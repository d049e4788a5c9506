"""Reading a chunked JSON reply, in which InfluxDB reports most errors under status 200."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import orjson

T = TypeVar("T")

INFINITE = "a result is infinite"

_PASSING = re.compile(
    r"timeout|timed out|shutdown|interrupted|aborted|killed|closed|disabled|max-concurrent"
)
_LEADING_NUMBERS = re.compile(rb'"values":\[[^"]*')


class RequestError(Exception):
    """What went wrong with one request. It may quote the server, so it is never shown as it is."""

    def __init__(self, reason: str, *, passing: bool = False, status: int = 200) -> None:
        super().__init__(reason)
        self.reason, self.passing, self.status = reason, passing, status


@dataclass(frozen=True)
class Chunk:
    """Some rows of one series. Each row begins with its time."""

    tags: Mapping[str, str]
    columns: list[str]
    rows: list[list[Any]]


def read_reply(
    pieces: Iterable[bytes], statements: int, convert: Callable[[Chunk], T]
) -> list[list[T]]:
    """The chunks of each statement. Silence about a statement is an error, not an empty answer."""
    answers: list[list[T]] = [[] for _ in range(statements)]
    finished = [False] * statements
    for text in _lines(pieces):
        for result in _results(text):
            number, series = result.get("statement_id", -1), result.get("series") or []
            if number not in range(statements):
                raise RequestError("its reply answers a statement that was not sent")
            finished[number] = not any(part.get("partial") for part in (result, *series))
            answers[number] += [
                convert(Chunk(one.get("tags") or {}, one["columns"], one["values"]))
                for one in series
                if one.get("values")
            ]
    if not all(finished):
        raise RequestError("its reply was cut short", passing=True)
    return answers


def _results(text: bytes) -> list[dict[str, Any]]:
    if text.startswith(b"json: ") and b"unsupported value" in text:
        raise RequestError(INFINITE)
    try:
        reply = orjson.loads(_LEADING_NUMBERS.sub(_with_signed_zeros, text))
    except orjson.JSONDecodeError:
        reply = None
    if not isinstance(reply, dict):
        cut = text.startswith(b"{")
        raise RequestError(
            "its reply was cut short" if cut else "its reply is no JSON", passing=cut
        )
    results = reply.get("results") or []
    for part in (reply, *results):
        if error := str(part.get("error") or ""):
            raise RequestError(error, passing=bool(_PASSING.search(error)))
    return results


def _with_signed_zeros(numbers: re.Match[bytes]) -> bytes:
    """The server writes -0.0 as -0, which is read as the integer 0: a sample would seem changed."""
    return numbers[0].replace(b"-0,", b"-0.0,").replace(b"-0]", b"-0.0]")


def _lines(pieces: Iterable[bytes]) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    for piece in pieces:
        *ends, rest = piece.split(b"\n")
        for end in ends:
            if text := b"".join([*unfinished, end]).strip():
                yield text
            unfinished = []
        unfinished.append(rest)
    if text := b"".join(unfinished).strip():
        yield text
