"""The bridge file and its tables, as people save them."""

from random import Random

import numpy as np
import pytest

from shmflow.bridge import document, load_bridge
from shmflow.bridge.csv_table import read_csv_table
from shmflow.errors import BridgeFileError
from shmflow.examples import write_example
from tests.readers.reading import mutated

NAMES, UNITS = ("mode", "frequency", "damping", "mass"), ("-", "Hz", "-", "kg")
MODES = [("L1", 0.062, 0.008, 1.5e7), ("Sør", 1.234, 0.005, 1234.5), ("#3", 2.0, 0.01, 950.0)]


def read_modes(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    table = read_csv_table(path, NAMES)
    return list(zip(table.names("mode"), *map(table.numbers, NAMES[1:]), strict=True))


def write_modes(random):
    delimiter = random.choice([",", ";", "\t", "  ", ", "])
    mark = "." if "," in delimiter else random.choice(".,")
    names = list(map(random.choice([str, str.upper, str.title]), NAMES))
    with_units = [f"{name} [{unit}]" for name, unit in zip(names, UNITS, strict=True)]
    head = random.choice([[names], [with_units], [names, UNITS]])
    titles = [["Modes of the bridge"], [], ["# mode, frequency, damping, mass"], ["Revision", "2"]]
    head = random.sample(titles, random.randrange(4)) + head
    rows = [[name, *(repr(n).replace(".", mark) for n in numbers)] for name, *numbers in MODES]
    rows[1:1] = random.choice([[], [[]], [[""] * 4], head])
    quote, tail = random.choice(["", '"']), random.choice(["", delimiter])
    lines = [delimiter.join(quote + cell + quote for cell in row) + tail for row in head + rows]
    end = random.choice(["\n", "\r\n", "\r"])
    text = end.join(lines) + random.choice(["", end])
    return text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


def test_every_form_gives_the_same_table(tmp_path):
    for seed in range(200):
        content = write_modes(Random(seed))
        assert read_modes(tmp_path / "modes.csv", content) == MODES, content


def test_a_mutated_table_is_read_or_refused(tmp_path):
    for seed in range(400):
        content = mutated(write_modes(Random(seed)), np.random.default_rng(seed))
        try:
            modes = read_modes(tmp_path / "modes.csv", content)
        except BridgeFileError as error:
            assert "modes.csv" in str(error)
        else:
            assert np.isfinite([numbers for _, *numbers in modes]).all()


HEAD = "mode,frequency,damping,mass\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + "-,rad/s,-,kg\nL1,1,0.1,1\n", "frequency states the unit 'rad/s'"),
        (HEAD.replace("damping", "damping (%)") + "L1,1,0.1,1\n", "damping states the unit '%'"),
        (HEAD.replace("mass", "mass [t]") + "L1,1,0.1,1\n", "mass states the unit 't'"),
        (HEAD + 'L1,1,0.1,"12,345"\n', "line 2, mass.*thousands separator"),
        (HEAD.replace(",", ";") + "L1;1;0,01;12.345\n", "line 2, mass.*thousands separator"),
        (HEAD + "L1,1,0.1,-9999\n", "line 2, mass.*missing"),
        (HEAD + "L1,1,0.1,NAN\n", "line 2, mass.*not a number"),
        (HEAD + "L1,1,0,1,5\n", "line 2: 5 cells"),
        ("L1,1,0.1,1\n" + HEAD + "L2,1,0.1,1\n", "line 1: this row comes before"),
        ((HEAD + "Кручение,1,0.1,1\n").encode("cp1251"), "line 2, mode.*UTF-8"),
        (HEAD + "1" * 2_000_000, "line 2: the line has over"),
        (HEAD.strip() + ",x" * 20_000 + "\n1\n", "over 20,000 columns"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_what_is_in_doubt_is_refused(tmp_path, content, message):
    with pytest.raises(BridgeFileError, match=message):
        read_modes(tmp_path / "modes.csv", content)


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_a_bridge_from_a_european_spreadsheet_is_the_same_bridge(tmp_path, encoding):
    path = write_example(tmp_path, "suspension")
    expected = load_bridge(path).fingerprint
    for table in tmp_path.glob("*.csv"):
        text = table.read_text().replace(",", ";").replace(".", ",")
        table.write_text("Ålesund\n" + text, encoding)
    path.write_bytes(("# 60° from north\n" + path.read_text()).encode(encoding, "replace"))
    assert load_bridge(path).fingerprint == expected


def aliases(count, copies):
    rest = (f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * copies)}]\n" for n in range(1, count))
    return "a0: &a0 [1]\n" + "".join(rest)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name: " + "[" * 5000, "line 1: this is nested over 30"),
        (aliases(99, 1), "line 29: this is nested over 30"),
        (aliases(12, 10), "line 7: aliases repeat over 1,000,000"),
        ("a: &a {<<: *a}", "line 1: this alias is inside"),
        ("#" * (document.LARGEST_FILE + 1), "over 8 MB"),
    ],
    ids=["nesting", "nesting by aliases", "aliases", "loop", "size"],
)
def test_a_bridge_file_beyond_the_limits_is_refused(tmp_path, content, message):
    (tmp_path / "bridge.yaml").write_text(content)
    with pytest.raises(BridgeFileError, match=message):
        load_bridge(tmp_path / "bridge.yaml")
