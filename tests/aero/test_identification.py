"""Admittances from simulated section tests. Forces come from Zhao's eq. 1, written out here."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

from shmflow.aero import Flow, LinearCoefficients
from shmflow.aero.identification import SectionTest, fit_log_cubic, identify_admittances
from shmflow.bridge import load_bridge
from tests.support import edited_example, shmflow

TABLE_1 = {
    "lift": 0.29, "moment": 0.012, "drag": 0.134,
    "lift_slope": 5.026, "moment_slope": 0.729, "drag_slope": 0.192,
}  # fmt: skip
SPEED, WIDTH, DENSITY, RATE = 10.0, 0.5, 1.2, 64.0
# The lag of a first-order filter and a pure delay, both in widths travelled.
LAGS = {
    "lift_u": (0.2, 0.1), "lift_w": (0.8, 0.0), "drag_u": (0.3, -0.1),
    "drag_w": (0.1, 0.3), "moment_u": (0.05, 0.2), "moment_w": (0.5, -0.2),
}  # fmt: skip


def planted(name, reduced):
    lag, delay = LAGS[name]
    return np.exp(-2j * np.pi * reduced * delay) / (1 + 2j * np.pi * reduced * lag)


def gusts(frequency, speed, height, random):
    """Fourier lines with the spectra of eqs. 11 and 12, for a friction velocity of 1."""
    f = frequency * height / speed
    of_u, of_w = 200 * f / (1 + 50 * f) ** (5 / 3), 6 * f / (1 + 4 * f) ** 2
    # Eq. 12 gives a coherence above 1 at the lowest frequencies.
    shared = np.minimum(0.3 * of_u / np.sqrt(of_u * of_w), 0.9)
    first, second = random.normal(size=(2, len(f))) + 1j * random.normal(size=(2, len(f)))
    w = -shared * np.exp(0.4j) * first + np.sqrt(1 - shared**2) * second
    return np.array([first, w]) * np.sqrt(np.array([of_u, of_w]) / frequency)


def records(admittance=planted, given=TABLE_1, count=2**14, noise=0.0, seed=0, speed=SPEED, iu=0.1):
    """Cut from longer ones, so that they do not repeat."""
    random, c = np.random.default_rng(seed), given
    frequency = np.fft.rfftfreq(2 * count, 1 / RATE)[1:]
    lines = gusts(frequency, speed, 1.0, random)

    def in_time(one):
        return np.fft.irfft(np.append(0, one))[:count]

    lines *= np.array(
        [[iu * speed / in_time(lines[0]).std()], [0.8 * iu * speed / in_time(lines[1]).std()]]
    )
    table = {"time": np.arange(count) / RATE, "u": in_time(lines[0]), "w": in_time(lines[1])}
    table["u"] += speed - table["u"].mean()
    table["w"] -= table["w"].mean()
    slopes = {
        "lift": c["lift_slope"] + c["drag"],
        "drag": c["drag_slope"] - c["lift"],
        "moment": c["moment_slope"],
    }
    for force, slope in slopes.items():
        by_u, by_w = (admittance(f"{force}_{one}", frequency * WIDTH / speed) for one in "uw")
        load = in_time(c[force] * by_u * lines[0] + slope / 2 * by_w * lines[1])
        load += noise * load.std() * random.normal(size=count) + c[force] * speed / 2
        table[force] = DENSITY * speed * WIDTH ** (2 if force == "moment" else 1) * load
    return pd.DataFrame(table)


def identify(table, given=TABLE_1, **more):
    forces = {name: table[name].to_numpy() for name in ("lift", "drag", "moment")}
    u, w = table["u"].to_numpy(), table["w"].to_numpy()
    test = SectionTest(RATE, u, w, forces, WIDTH, DENSITY, **more)
    return identify_admittances(test, LinearCoefficients(**given))


def misses(found, name):
    return np.abs(found.admittances[name].values / planted(name, found.reduced_frequency) - 1)


def test_a_delay_is_followed_across_wide_bands_and_its_turning_is_told():
    def delayed(name, reduced):
        return np.exp(-6j * np.pi * reduced) if name == "lift_w" else planted(name, reduced)

    # Without noise, any miss is the method's own.
    found = identify(records(delayed))
    for name, estimate in found.admittances.items():
        miss = np.abs(estimate.values / delayed(name, found.reduced_frequency) - 1)
        assert miss.max() < 0.01, name
    (warning,) = found.warnings
    assert "for lift_w above fB/U" in warning and "drag" not in warning


def test_all_six_are_recovered_where_the_conventional_estimate_is_wrong():
    found = identify(records(count=2**16, noise=0.002))
    assert found.bands.uw_coherence.max() > 0.6 and not found.warnings
    for name in LAGS:
        assert misses(found, name).max() < 0.05, name

    def conventional_miss(name):
        truth = np.abs(planted(name, found.reduced_frequency))
        return np.abs(np.sqrt(found.equivalent[name[:-2]].conventional) / truth - 1).max()

    assert min(map(conventional_miss, ("lift_u", "drag_w", "moment_u"))) > 0.5
    # Even for the chief term, because it leaves out the cross-spectrum.
    assert min(map(conventional_miss, ("lift_w", "drag_u"))) > 0.15


@pytest.mark.parametrize(("speed", "iu"), [(10.2, 0.102), (5, 0.1), (7.5, 0.2), (10, 0.3)])
def test_zhaos_numerical_check_returns_the_sears_target(speed, iu):
    def target(reduced):
        return 1 / (1 + np.pi * 2 * np.pi * reduced)

    found = identify(records(lambda _, reduced: target(reduced) ** 0.5, speed=speed, iu=iu))
    reduced = found.reduced_frequency
    assert len(found.equivalent) == 3
    for one in found.equivalent.values():
        assert one.squared == pytest.approx(target(reduced), rel=0.02)
        assert one.fit(reduced) ** 2 == pytest.approx(target(reduced), rel=0.05)


def test_the_equivalent_admittance_weighs_the_gusts_as_eq_8():
    found = identify(records())
    weights = found.bands.gust_spectra * [4 * 0.134**2, (0.192 - 0.29) ** 2]
    squared = np.abs([planted(name, found.reduced_frequency) for name in ("drag_u", "drag_w")]) ** 2
    expected = np.average(squared.T, axis=1, weights=weights)
    assert found.equivalent["drag"].squared == pytest.approx(expected, rel=0.02)


def test_the_stated_error_is_the_true_scatter():
    scores = []
    for seed in range(6):
        found = identify(records(noise=0.1, seed=seed))
        for name, one in found.admittances.items():
            scores += list(np.abs(one.values - planted(name, one.reduced_frequency)) / one.error)
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.15)


def test_coherence_is_the_share_of_the_force_that_the_wind_explains():
    table = records()
    table["lift"] += records(seed=1)["lift"] - table["lift"].mean()
    found = identify(table)
    assert np.median(found.coherence["lift"]) == pytest.approx(0.5, abs=0.05)
    assert any("of the lift in a typical band" in one for one in found.warnings)


def test_the_lag_from_an_upwind_probe_is_removed():
    def delayed(name, reduced):
        return planted(name, reduced) * np.exp(-2j * np.pi * reduced * 2)

    assert misses(identify(records(delayed), probe_distance=2 * WIDTH), "lift_w").max() < 0.01


def test_a_cubic_is_fitted_in_zhaos_variables():
    reduced = np.geomspace(0.02, 1, 12)
    squared = 10 ** np.polyval([0.08, -0.31, -1.23, -0.8], np.log10(2 * np.pi * reduced))
    fit = fit_log_cubic(reduced, squared, 0.01 * squared)
    assert fit.coefficients == pytest.approx((-0.8, -1.23, -0.31, 0.08))
    assert fit_log_cubic(reduced, squared, squared) is None


def test_a_force_that_does_not_follow_the_wind_is_refused():
    found = identify(records().assign(lift=records(seed=1)["lift"], drag=1.0))
    assert set(found.admittances) == {"moment_u", "moment_w"}
    assert "lost in the scatter" in found.refused["lift_w"]


def run(folder, table, *options, given=TABLE_1):
    def edit(content):
        content["members"]["deck"] |= {"coefficients": given, "admittance": {"lift_w": "sears"}}

    path = edited_example(folder / "site", edit)
    table.to_csv(folder / "test.csv", index=False, float_format="%.7g")
    return path, shmflow("admittance", folder / "test.csv", "--bridge", path, *options)


def paste(path, entry):
    content = yaml.safe_load(path.read_text())
    content["members"]["deck"]["admittance"] = entry
    path.write_text(yaml.safe_dump(content))


def predicted(path):
    wind = ("--speed", 20, "--direction", 150, "--intensity", 0.12, 0.1, 0.06)
    outcome = shmflow("predict", path, *wind, "--scales", 180, 80, 30, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)["rms"]


def test_the_entry_reproduces_the_forces_and_drives_the_prediction(tmp_path):
    table, out = records(), tmp_path / "found"
    path, outcome = run(tmp_path, table, "--width", WIDTH, "--json", "--out", out)
    answer = json.loads(outcome.out)
    reduced = np.array(answer["frequency"]) * WIDTH / SPEED
    values = np.array(answer["drag_w"]["real"]) + 1j * np.array(answer["drag_w"]["imag"])
    assert values == pytest.approx(planted("drag_w", reduced), rel=0.05)
    assert "<script src" not in (out / "admittance.html").read_text()

    paste(path, yaml.safe_load((out / "admittance.yaml").read_text())["admittance"])
    section = load_bridge(path).model.sections["deck"]
    flow = Flow(np.array([[0, SPEED, 0]]), np.array([False]))
    gradient = DENSITY / 2 * section.coefficients.gradient(flow, WIDTH)
    lines = np.fft.rfft(table[["u", "w"]].to_numpy().T)
    reduced = np.fft.rfftfreq(len(table), 1 / RATE) * WIDTH / SPEED
    parts = section.split_by_admittance(gradient, flow)
    loads = np.fft.irfft(
        sum(part[0, :, 1:] @ lines * (one(reduced) if one else 1) for one, part in parts)
    )
    for force, load in {"drag": loads[1], "lift": loads[2], "moment": -loads[3]}.items():
        assert np.std(load - table[force]) < 0.02 * table[force].std(), force

    identified, dense = predicted(path), np.geomspace(1e-3, 10, 200)
    for name in LAGS:
        truth = planted(name, dense)
        columns = {"reduced_frequency": dense, "real": truth.real, "imag": truth.imag}
        pd.DataFrame(columns).to_csv(path.with_name(f"{name}.csv"), index=False)
    paste(path, {name: {"kind": "table", "table": f"{name}.csv"} for name in LAGS})
    assert identified == pytest.approx(predicted(path), rel=0.01)

    paste(path, answer["equivalent_entry"])
    assert "lift_w" not in answer["equivalent_entry"]
    assert predicted(path)["far_z"] == pytest.approx(identified["far_z"], rel=0.15)

    again = shmflow("admittance", tmp_path / "test.csv", "--bridge", path, "--out", out)
    assert again.status == 1 and "exists already" in again.err


def test_a_coefficient_near_zero_refuses_only_its_own_admittance(tmp_path):
    given = TABLE_1 | {"moment": 1e-4, "drag_slope": TABLE_1["lift"]}
    table = records(given=given, count=4096)
    _, outcome = run(tmp_path, table, "--width", WIDTH, "--json", given=given)
    answer = json.loads(outcome.out)
    assert {name for name in LAGS if answer[name] is None} == {"moment_u", "drag_w"}
    assert "drag_w is not given: it would be divided by drag_slope - lift = 0," in outcome.err


def test_a_forgotten_width_and_a_wrong_sign_draw_warnings(tmp_path):
    _, outcome = run(tmp_path, records(count=4096))
    assert "the mean drag gives a coefficient of 0.002" in outcome.err
    assert "kind: zhao" in outcome.out
    table = records()
    upside_down = identify(table.assign(moment=-table["moment"]))
    assert any(one.startswith("moment_w is -") for one in upside_down.warnings)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.drop(columns="w"), "column w is missing"),
        (lambda table: table[["time", "u", "w"]], "has no force"),
        (lambda table: table[:100], "has 100 rows"),
        (lambda table: table.drop(index=500), "line 502, time: '7.828125' follows a gap"),
        (lambda table: table[::-1], "is not after the row before"),
        (lambda table: table.assign(u=table["u"] - SPEED), "with the mean speed included"),
        (lambda table: table.assign(w=table["u"] / 2), "do not vary independently"),
        (lambda table: table.assign(w=0.0), "do not vary independently"),
        (lambda table: table.assign(lift=table["lift"].shift()), "line 2, lift"),
        (lambda table: table.assign(lift=0, drag=0, moment=0), "no admittance can be identified"),
    ],
)
def test_bad_records_are_refused(tmp_path, spoil, message):
    _, outcome = run(tmp_path, spoil(records(count=1024)))
    assert outcome.status == 1 and message in outcome.err and "test.csv" in outcome.err
