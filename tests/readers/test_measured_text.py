"""Real loggers' files, as they are, against the values published with them."""

import numpy as np
import pandas as pd
import pytest

from shmflow.clock import parse_time
from shmflow.readers import NoChannelsError, ReadOptions, open_record
from tests.readers.reading import read_samples

UNDATED = ReadOptions(parse_time("2019-07-30T11:30Z"), 20)


def values_of(path, wanted, options=UNDATED):
    found, _ = read_samples(path, wanted, options)
    return {name: np.array(list(samples.values())) for name, samples in found.items()}


def test_a_toa5_sonic(records):
    (path,) = (records / "toa5").iterdir()
    found, _ = read_samples(path, ["Ux", "Uy", "Uz"], ReadOptions())
    means = [np.mean(list(samples.values())) for samples in found.values()]
    assert means == pytest.approx([1.00854, -1.08145, 0.04937], abs=5e-6)
    first = parse_time("2012-06-07T12:45:00.05Z")
    assert list(found["Ux"]) == [first + 50_000_000 * row for row in range(18_000)]
    assert open_record(path, ["Ux", "Ts"], ReadOptions()).units == {"Ux": "m/s", "Ts": "C"}


def test_a_toa5_table_with_nan_and_other_times(records):
    path = records / "formats" / "Station_Daily.dat"
    expected = pd.read_csv(path, skiprows=[0, 2, 3], na_values="NAN").select_dtypes("number")
    found = values_of(path, None)
    assert expected.isna().any(axis=None)
    assert list(found) == list(expected)
    for name, values in found.items():
        assert values == pytest.approx(expected[name].dropna().to_numpy())


def test_eddypro(records):
    wind = np.array(
        list(values_of(records / "eddypro/DE-HoH_EC_201907301200_v01.csv", "UVW").values())
    )
    mean = wind.mean(axis=1)
    assert np.linalg.norm(mean) == pytest.approx(3.337, rel=0.005)
    assert wind.var(axis=1).sum() / 2 == pytest.approx(2.6796, rel=0.005)
    along = mean / np.linalg.norm(mean)
    across = np.cross([0, 0, 1], along) / np.hypot(*along[:2])
    stress = np.array([along, across]) @ np.cov(wind) @ np.cross(along, across)
    assert np.hypot(*stress) ** 0.5 == pytest.approx(0.788, rel=0.05)


@pytest.mark.parametrize("name", ["DE-HoH_ecmd.csv", "eddypro_DE-HoH_full_output_example.csv"])
def test_eddypros_companions_are_no_records_of_the_sonic(records, name):
    with pytest.raises(NoChannelsError, match="names none of the bridge's channels"):
        open_record(records / "eddypro" / name, "UVW", UNDATED)


@pytest.mark.parametrize(("crawl", "peak"), [("01", 110.7), ("03", 113.8)])
def test_a_load_test(records, crawl, peak):
    found = values_of(records / "load-test" / f"STEEL_5MPH_{crawl} (SHEET1).csv", None)
    assert sum(name.startswith("B") for name in found) == 29
    assert found["B7039_18A"].max() == pytest.approx(peak, abs=0.05)


def test_eddypros_result_is_read_past_its_title_and_units(records):
    path = records / "eddypro" / "eddypro_DE-HoH_full_output_example.csv"
    found, _ = read_samples(path, ["wind_speed", "TKE"], ReadOptions())
    noon = parse_time("2019-07-30T12:00Z")
    assert found["wind_speed"] == {noon: pytest.approx(3.337, abs=5e-4)}
    assert found["TKE"] == {noon: pytest.approx(2.6796, abs=5e-5)}
