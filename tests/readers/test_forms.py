"""One record, written with a seeded choice of each habit, always gives the same samples."""

import gzip
from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from shmflow.clock import SECOND, parse_time
from shmflow.errors import RecordError
from shmflow.readers import ReadOptions, delimited, open_record
from tests.readers.reading import mutated, read_samples

BEGIN = datetime(2025, 9, 20, 21, 59, 58, tzinfo=UTC)  # two seconds before midnight in Oslo
START, OSLO, RATE = parse_time(BEGIN.isoformat()), ZoneInfo("Europe/Oslo"), 8
OPTIONS, CHANNELS = ReadOptions(START, RATE, OSLO), ("acc1", "sør")


def local(*patterns):
    return lambda moment: [format(moment.astimezone(OSLO), pattern) for pattern in patterns]


DATED = [
    (["time"], lambda moment: [moment.isoformat()]),
    ([""], lambda moment: [moment.astimezone(ZoneInfo("Asia/Kathmandu")).isoformat()]),
    (["TIMESTAMP"], local("%F %T.%f")),
    (["Zeit"], local("%d.%m.%Y %T.%f")),
    (["time"], local("%m/%d/%Y %I:%M:%S.%f %p")),
    (["time"], local("%d-%b-%Y %T.%f")),
    (["time"], local("%Y%m%dT%H%M%S.%f%z")),
    (["Date", "Time"], local("%d/%m/%Y", "%T.%f")),
    (["date", "time"], local("%Y%m%d", "%T.%f")),
    (["epoch"], lambda moment: [repr(moment.timestamp())]),
    ([""], lambda moment: [str(round(moment.timestamp() * 1e3))]),
    (["timestamp"], lambda moment: [str(round(moment.timestamp() * 1e3) * 10**6)]),
]
UNDATED = [
    (["Time (s)"], lambda moment: [str((moment - BEGIN).total_seconds())]),
    ([], lambda _: []),
]


def write_record(random):
    """The file's bytes, its samples, and the units that it states."""
    names, write_time = form = random.choice(DATED + UNDATED)
    spaced = names and all(names) and not set(write_time(BEGIN)[0] + names[0]) & set("M(")
    delimiter = random.choice([",", ";", "\t", *(["  "] if spaced else [])])
    mark = "." if delimiter == "," else random.choice(".,")
    missing = random.choice(["NAN", '"NAN"', "-9999", "n/a", *([""] if delimiter != "  " else [])])
    values = [[random.choice([None, 0.5, random.gauss(0, 99)]) for _ in "ab"] for _ in range(30)]
    rows = [
        write_time(BEGIN + timedelta(seconds=row / RATE))
        + [missing if value is None else repr(value).replace(".", mark) for value in pair]
        for row, pair in enumerate(values)
    ]
    if form in DATED and random.random() < 0.5:
        rows = random.sample(rows + rows[:5], len(rows) + 5)
    case, units = random.choice([str, str.upper]), random.choice(["none", "name", "row"])
    head = [names + [case(name) + " [µg]" * (units == "name") for name in CHANNELS]]
    if units == "row" and delimiter != "  ":
        head.append([""] * len(names) + ["µg", "[µg]"])
    head = random.choice([[], [["Bridge log"], []], [["Rate", "8"], ["Sensor", "acc1"]]]) + head
    for extra in (head if form in DATED else [], [[]]):
        place = random.randrange(1, len(rows))
        rows[place:place] = random.choice([[], extra])
    end = random.choice(["\n", "\r\n", "\r"])
    text = "".join(delimiter.join(row) + end for row in head + rows)
    content = text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    samples = {
        name: {START + n * SECOND // RATE: v for n, v in enumerate(column) if v is not None}
        for name, column in zip(CHANNELS, zip(*values, strict=True), strict=True)
    }
    return content, samples, dict.fromkeys(CHANNELS, "µg") if "µg" in text else {}


@pytest.mark.parametrize("seed", range(150))
def test_every_form_gives_equal_samples(tmp_path, monkeypatch, seed):
    random, path = Random(seed), tmp_path / "log.txt"
    content, samples, units = write_record(random)
    path.write_bytes(random.choice([bytes, gzip.compress])(content))
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", random.choice([500, 1 << 20]))
    assert read_samples(path, CHANNELS, OPTIONS)[0] == samples
    assert open_record(path, CHANNELS, OPTIONS).units == units
    everything, _ = read_samples(path, None, OPTIONS)
    assert {name.lower(): found for name, found in everything.items()} == samples


@pytest.mark.parametrize("seed", range(40))
def test_a_mutated_form_is_read_or_refused(tmp_path, seed):
    path, random = tmp_path / "log.txt", np.random.default_rng(seed)
    content = write_record(Random(seed))[0][:600]
    for wanted in [CHANNELS, None] * 4:
        path.write_bytes(mutated(content, random))
        try:
            found, _ = read_samples(path, wanted, OPTIONS)
        except RecordError as error:
            assert "log.txt" in str(error)
        else:
            assert all(np.isfinite(list(samples.values())).all() for samples in found.values())
