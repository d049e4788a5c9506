"""Names and values, as line protocol and InfluxQL spell them."""

import re
from collections.abc import Mapping
from urllib.parse import quote, unquote

from shmflow.clock import WINDOW

Field = bool | int | float | str

_UNSAFE = re.compile(r'[%\\"\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd]')
_RESERVED_FIELDS = {"time", "bridge", "shmflow_format", "_field", "_measurement"}
_NO_NAME = "%"
_LATEST = 2**63 - 2


def encode_name(name: str) -> str:
    """Percent-encode only what line protocol cannot hold, so that ordinary names stay as is."""
    encoded = _UNSAFE.sub(lambda found: quote(found[0], errors="surrogatepass"), name)
    return encoded or _NO_NAME


def decode_name(encoded: str) -> str:
    return "" if encoded == _NO_NAME else unquote(encoded, errors="surrogatepass")


def field_name(channel: str) -> str:
    if channel.lower() in _RESERVED_FIELDS:
        return f"%{ord(channel[0]):02X}{channel[1:]}"
    return encode_name(channel)


def escaped(encoded: str) -> str:
    """An encoded name, as a tag's value or a field's key in a line."""
    return encoded.replace(" ", r"\ ").replace(",", r"\,").replace("=", r"\=")


def series_key(measurement: str, names: Mapping[str, str]) -> str:
    tags = (f",{key}={escaped(encode_name(name))}" for key, name in sorted(names.items()))
    return measurement + "".join(tags)


def line(series: str, fields: Mapping[str, Field], time: int) -> str:
    return f"{series} {','.join(f'{key}={_value(one)}' for key, one in fields.items())} {time}"


def identifier(name: str) -> str:
    return _quoted(name, '"')


def literal(text: str) -> str:
    return _quoted(text, "'")


def tagged(**names: str) -> list[str]:
    """The conditions that select what :func:`series_key` wrote."""
    return [f"{identifier(key)} = {literal(encode_name(name))}" for key, name in names.items()]


def where(conditions: list[str], start: int | None = None, end: int | None = None) -> str:
    bounds = [
        f"time {sign} {max(-_LATEST, min(int(time), _LATEST))}"
        for sign, time in ((">=", start), ("<", end))
        if time is not None
    ]
    return "WHERE " + " AND ".join(conditions + bounds) if conditions or bounds else ""


def whole_windows(start: int | None, end: int | None) -> tuple[int | None, int | None]:
    """The time covered by the windows that start in [start, end)."""
    first, last = (None if t is None else -(-int(t) // WINDOW) * WINDOW for t in (start, end))
    return first, last


def _value(value: Field) -> str:
    if isinstance(value, str):
        return _quoted(value, '"')
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"{value}i" if isinstance(value, int) else repr(value)


def _quoted(text: str, mark: str) -> str:
    return mark + text.replace("\\", "\\\\").replace(mark, "\\" + mark) + mark
