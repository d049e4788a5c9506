"""Which column of a text table is which channel."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from shmflow.readers.header import Header
from shmflow.readers.record import NoChannelsError, shown
from shmflow.text.layout import fold_name, is_missing, is_number, split_unit


def match_channels(
    header: Header, wanted: Collection[str], time: Collection[int] = ()
) -> dict[str, int]:
    """Each wanted channel's column. Letter case counts only where it tells names apart."""
    wanted = frozenset(wanted)
    spellings = [spelling(name, wanted) for name in header.names]
    places = defaultdict(list)
    for place, name in enumerate(header.names):
        if place not in time:
            for form in {fold_name(name), fold_name(spellings[place])}:
                places[form].append(place)
    columns: dict[int, str] = {}
    for channel in sorted(wanted):
        alike = places.get(fold_name(channel), [])
        found = [place for place in alike if header.names[place] == channel]
        found = found or [place for place in alike if spellings[place] == channel]
        if not found and channel not in ("t", "T"):  # one is a time, the other a temperature
            found = [place for place in alike if spellings[place] not in wanted]
        if len(found) > 1:
            problem = f"two columns could be the channel {channel!r}. Rename one."
            raise header.refusal(problem, found[1])
        if found and columns.setdefault(found[0], channel) != channel:
            problem = (
                f"this could be {columns[found[0]]!r} or {channel!r}. Spell it as one of them."
            )
            raise header.refusal(problem, found[0])
    channels = {channel: place for place, channel in sorted(columns.items())}
    _refuse_garbled(header, wanted - channels.keys(), channels)
    return channels


def spelling(name: str, wanted: Collection[str]) -> str:
    """A column's name without its unit, unless the brackets belong to it, as in ``acc(2)``."""
    if name in wanted:
        return name
    bare, unit = split_unit(name)
    return name if _is_index(unit) else bare


def numeric_channels(header: Header, samples: Mapping[int, Sequence[str]]) -> dict[str, int]:
    """Every named column among ``samples`` that holds numbers, or nothing yet."""
    places = [
        place
        for place, cells in samples.items()
        if header.names[place] and (any(map(is_number, cells)) or all(map(is_missing, cells)))
    ]
    bare = {place: spelling(header.names[place], ()) for place in places}
    uses = Counter(bare.values())
    columns: dict[str, int] = {}
    for place in places:
        name = bare[place] if uses[bare[place]] == 1 else header.names[place]
        if columns.setdefault(name, place) != place:
            raise header.refusal("two columns have this name. Rename one.", place)
    return columns


def stated_units(header: Header, columns: Mapping[str, int]) -> dict[str, str]:
    units = {}
    for channel, place in columns.items():
        in_name = split_unit(header.names[place])[1]
        unit = header.unit(place)
        if unit.strip("-") and not (unit == in_name and split_unit(channel)[1]):
            units[channel] = unit
    return units


def no_channels(header: Header, wanted: Collection[str] | None) -> NoChannelsError:
    if any("\0" in name for name in header.names):
        return NoChannelsError(f"{header.path}: this is not a table of text.")
    if wanted is None:
        return NoChannelsError(f"{header.path}: it has no named columns of numbers.")
    line = f"line {header.line}" if header.titles else "its first line"
    return NoChannelsError(
        f"{header.path}: {line} ({_some(header.names)}) names none of the bridge's "
        f"channels ({_some(sorted(wanted))})."
    )


def _is_index(unit: str) -> bool:
    return unit.replace(",", "").isdigit()


def _refuse_garbled(header: Header, absent: Collection[str], found: Mapping[str, int]) -> None:
    """A channel in an unknown code page must not be dropped as if it were another."""
    outlines = {_ascii_outline(name): name for name in absent if not name.isascii()}
    taken = set(found.values())
    for place, name in enumerate(header.names if outlines else ()):
        doubtful = place not in taken and (header.guessed_encoding or "\ufffd" in name)
        if doubtful and (channel := outlines.get(_ascii_outline(split_unit(name)[0]))):
            raise header.refusal(f"this may be {channel!r}. Save the file in UTF-8.", place)


def _ascii_outline(name: str) -> str:
    return re.sub(r"[^\0-\x7f]+", "?", name).lower()


def _some(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:4])) + (", ..." if len(names) > 4 else "")
