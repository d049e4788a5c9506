"""Time: UTC, in integer nanoseconds since 1970, cut into clock-aligned 10-minute windows."""

from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from shmflow.errors import ShmflowError

__all__ = [
    "SECOND",
    "WINDOW",
    "WINDOW_SECONDS",
    "format_time",
    "parse_time",
    "parse_timezone",
    "window_start",
]

SECOND = 1_000_000_000
WINDOW_SECONDS = 600
WINDOW = WINDOW_SECONDS * SECOND

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_YEARS = range(1700, 2262)  # what 64 bits of nanoseconds can hold


def window_start(time: int) -> int:
    """The start of the window [start, start + 10 min) that holds ``time``."""
    return time - time % WINDOW


def format_time(time: int) -> str:
    """ISO 8601 in UTC, such as ``2025-09-20T00:10:00Z``, with a fraction only if there is one."""
    moment = _EPOCH + (int(time) // 1000) * _MICROSECOND
    return moment.isoformat().replace("+00:00", "Z")


def parse_timezone(name: str) -> tzinfo:
    """A zone from its IANA name (``Europe/Oslo``) or a fixed offset (``+08:00``)."""
    try:
        if name.startswith(("+", "-")):
            return datetime.strptime(name, "%z").tzinfo or UTC
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ShmflowError(
            f"unknown time zone {name!r}. Give a name such as Asia/Hong_Kong, "
            "or an offset such as +08:00."
        ) from None


def parse_time(text: str, zone: tzinfo = UTC) -> int:
    """Read an ISO 8601 time. One without an offset is taken to be in ``zone``."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise ShmflowError(
            f"cannot read the time {text!r}. Write it like 2025-09-20T00:10:00Z."
        ) from None
    if moment.year not in _YEARS:
        raise ShmflowError(f"the time {text!r} is out of range. Check its year.")
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ShmflowError(
                f"the time {text!r} falls in a clock change in {zone}. Add its offset from UTC."
            )
    return (moment - _EPOCH) // _MICROSECOND * 1000
