"""Which encoding a file is in."""

import codecs
import re
from collections.abc import Collection

__all__ = ["WESTERN", "choose_encoding", "looks_garbled"]

WESTERN = "cp1252"
"""What is assumed of text that is not Unicode, where nothing shows its code page."""

_CODE_PAGES = (
    *(WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman"),
    *("gb18030", "cp950", "cp932", "cp949"),
)


def choose_encoding(head: bytes, names: Collection[str] = ()) -> str:
    """The encoding of a file that starts with ``head``.

    Nothing marks a code page, so the one is taken that spells most of the expected ``names``.
    """
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows by the zero in every other byte of digits and delimiters.
    even, odd = head[:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > 0.3 * len(head[:4096]) and min(even, odd) < 0.1 * max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if head.startswith(codecs.BOM_UTF8) or _is_utf8(head):
        return "utf-8-sig"
    foreign = [name.casefold() for name in names if not name.isascii()]

    def spelled(encoding: str) -> int:
        text = head.decode(encoding, "replace").casefold() if foreign else ""
        return sum(name in text for name in foreign)

    # UTF-8 too, for a file with one damaged byte.
    return max((*_CODE_PAGES, "utf-8-sig"), key=spelled)


def looks_garbled(text: str) -> bool:
    """Whether text that was read as :data:`WESTERN` seems to be in another script."""
    return bool(re.search(r"[^\0-\x7f]{3}|\ufffd|\w[¡-¯±¶-¸»-¿]|[¡-¯±¶-¸»-¿]\w", text))


def _is_utf8(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)  # it may end within a character
    except UnicodeDecodeError:
        return False
    return True
