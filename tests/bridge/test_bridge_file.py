import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmflow.bridge import load_bridge
from shmflow.errors import BridgeFileError
from shmflow.examples import write_example
from tests.support import example_bridge


def rewritten(folder, old, new, file="bridge.yaml"):
    write_example(folder)
    text = (folder / file).read_text()
    assert old in text
    (folder / file).write_text(text.replace(old, new, 1))
    return folder / "bridge.yaml"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("bearing: 60", "baering: 60", "line 8: baering: unknown key. Did you mean bearing?"),
        ("format: 1", "format: 99", "format: .* upgrade shmflow"),
        ("width: 31", "width: -3", "members.deck.width: should be greater than 0"),
        ("width: 31", "width: yes", "members.deck.width: a number is needed"),
        ("width: 31", "width: .nan", "members.deck.width: should be a finite number"),
        ("  deck:", "  dekc:", "members.dekc: .* Did you mean deck?"),
        ("[0.03, 0.6]", "[0.6, 0.03]", "band: give the lower frequency first"),
        ("[0.03, 0.6]", "[3, 6]", "band: it holds no mode"),
        ("modes.csv", "absent.csv", "modes: there is no file"),
        ("unit: mm", "unit: g", "sensors.gnss_y.unit: 'g' is not a unit of displacement"),
        ("kind: gnss", "kind: gns", "sensors.gnss_y.kind: .* Did you mean gnss?"),
        ("x: 950", "x: 9500", "sensors.far_z.x: the member runs from x = 0 to 1200"),
        ("x: 950, axis: z", "x: 950", "sensors.far_z.axis: this is required"),
        ("x: 950", "x: 950, channel: mid_y", "sensors.far_z.channel: .* already read by mid_y"),
        ("  far_z:", "  mid_y:", "mid_y is given twice"),
        ("L1: 18", "L9: 18", "sensors.flange.per_mode.L9: there is no such mode"),
        ("sensor: gnss_y", "sensor: gps_y", r"limits\[2\].sensor: .* Did you mean gnss_y?"),
        ("statistic: gust", "statistic: peak", r"limits\[0\].statistic: wind has no peak"),
        ("warning: 35", "warning: 55", r"limits\[0\]: warning is above alarm"),
        ("[0.03, 0.6]", "[0.03, 0.6", r"line \d+: not valid YAML"),
        ("name: example", "name: !!python/name:os.getcwd", "not valid YAML"),
    ],
)
def test_a_fault_is_named_by_file_and_key(tmp_path, old, new, message):
    with pytest.raises(BridgeFileError, match=f"bridge.yaml.*{message}"):
        load_bridge(rewritten(tmp_path, old, new))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("modes.csv", "0.008", "0.8", "line 2, damping: '0.8' .* Write 0.5 % as 0.005"),
        ("modes.csv", "0.062", "low", "line 2, frequency: 'low' is not a number"),
        ("modes.csv", "V1,", "L1,", "line 3, mode: 'L1' is given twice"),
        ("modes.csv", "damping", "dampng", "line 1: unknown column .* Did you mean damping?"),
        ("shapes.csv", "V1,deck,30,", "V1,deck,31,", "line 44, x, y, z: mode V1"),
        ("shapes.csv", "L1,deck,30,", "L1,deck,300,", "line 4, x, y, z: the member turns back"),
        ("shapes.csv", "L1,deck,30,", "L1,deck,30,5,", "line 3: 9 cells"),
    ],
)
def test_a_fault_in_a_table_is_named_by_line(tmp_path, file, old, new, message):
    with pytest.raises(BridgeFileError, match=f"{file}, {message}"):
        load_bridge(rewritten(tmp_path, old, new, file))


def test_a_bearing_with_a_leading_zero_is_not_octal(tmp_path):
    assert load_bridge(rewritten(tmp_path, "bearing: 60", "bearing: 073")).bearing == 73


def test_units_are_converted_once(tmp_path):
    sensors = example_bridge(tmp_path).motion_sensors
    assert sensors["mid_y"].factor == pytest.approx(9.80665e-3)
    assert sensors["flange"].readout.displacement_gain[0, 0] == pytest.approx(18e-6)
    assert sensors["gnss_y"].readout.displacement_gain[0] == pytest.approx(np.eye(8)[0])


@pytest.mark.parametrize(
    ("file", "old", "new", "same"),
    [
        ("bridge.yaml", "# kg/m3", "# a remark", True),
        ("bridge.yaml", "width: 31", "width: 31.0", True),
        ("bridge.yaml", "drag: 0.08", "drag: 0.09", False),
        ("bridge.yaml", "warning: 35", "warning: 36", False),
        ("bridge.yaml", "unit: mm", "unit: cm", False),
        ("modes.csv", "0.008", "0.009", False),
        ("shapes.csv", "0.078459096", "0.07", False),
    ],
)
def test_the_fingerprint_follows_meaning(tmp_path, file, old, new, same):
    before = example_bridge(tmp_path / "before").fingerprint
    after = load_bridge(rewritten(tmp_path / "after", old, new, file)).fingerprint
    assert (before == after) is same


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("example"))


@given(st.randoms(use_true_random=False))
def test_a_damaged_file_loads_or_is_refused_clearly(example, random):
    words = example.read_text().split(" ")
    places = [index for index, word in enumerate(words) if word.endswith(":")]
    for place in random.sample(places, 2):
        words[place + 1] = random.choice(["[]", "{}", "~", "-1", "1e999", "*a", "0", "[[1]]", "é"])
    damaged = example.with_name("damaged.yaml")
    damaged.write_text(" ".join(words))
    try:
        assert load_bridge(damaged).fingerprint
    except BridgeFileError as error:
        assert "damaged.yaml" in str(error)


def test_names_stay_as_written_and_empty_keys_are_defaults(tmp_path):
    path = rewritten(tmp_path, "  far_z:", "  NO:")
    text = path.read_text().replace("name: example", "name: 2024-01-01\nalerts:")
    path.write_text(text.replace("L1: 18", "1.10: 18").replace("L2: 80", "'#2': 80"))
    for table in (tmp_path / "modes.csv", tmp_path / "shapes.csv"):
        table.write_text(table.read_text().replace("L1,", "1.10,").replace("L2,", "#2,"))
    bridge = load_bridge(path)
    assert (bridge.name, bridge.structure.names[:4:3]) == ("2024-01-01", ("1.10", "#2"))
    assert "NO" in bridge.sensors


def test_the_deck_need_not_be_called_deck_nor_be_longer_than_the_cables(tmp_path):
    path = write_example(tmp_path, "typhoon-sam")
    path.write_text(path.read_text().replace("  deck:", "  girder:"))
    shapes = (tmp_path / "shapes.csv").read_text().replace(",deck,", ",girder,")
    (tmp_path / "shapes.csv").write_text(shapes.replace("cable_north,0,", "cable_north,-300,"))
    assert load_bridge(path).sensors["mid_y"].position == pytest.approx((688.5, 0, 75.3))


def test_a_profile_needs_heights_above_the_water(tmp_path):
    path = rewritten(tmp_path, "wind:\n", "wind:\n  profile_exponent: 0.2\n")
    (tmp_path / "shapes.csv").write_text(
        (tmp_path / "shapes.csv").read_text().replace(",65,", ",0,")
    )
    with pytest.raises(BridgeFileError, match="profile_exponent: the deck is at z = 0"):
        load_bridge(path)
