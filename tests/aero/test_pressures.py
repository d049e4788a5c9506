"""The pressure analysis, against records with planted properties and against closed forms."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import signal

from shmflow.aero.pressures import PressureError, Run, SectionModel, analyse, split_pressure
from shmflow.simulation.tapped_model import PLATES, planted_cp, simulate_run, twin_box
from shmflow.views.pressures import describe

MODEL = twin_box(per_plate=2, strips=3)


def runs(samples=6600, seed=0, model=MODEL):
    others = [simulate_run(model, angle, 600, seed) for angle in (-3, 3)]
    return simulate_run(model, 0, samples, seed), others


def warnings(answer):
    return "\n".join(answer["warnings"])


@pytest.mark.parametrize("seed", range(3))
def test_planted_frequencies_admittances_and_coherences_are_recovered(seed):
    found = analyse(MODEL, *runs(2**16, seed))
    section, answer = found.section(MODEL.width), describe(found)
    assert answer["warnings"] == []
    assert answer["signature_frequency"] == pytest.approx(2.6 * 12 / 0.6, rel=0.02)
    assert answer["strouhal"] == pytest.approx(52 * 0.05 / 12, rel=0.02)
    for tap, cp, slope in zip(section.taps, *planted_cp(MODEL), strict=True):
        planted, plate = PLATES[tap.plate], section.plates[tap.plate]
        assert (tap.cp, tap.cp_slope) == pytest.approx((cp, slope), abs=1e-3)
        assert astuple(tap.incident) == pytest.approx(planted.incident, rel=0.15)
        assert astuple(tap.incident_span) == pytest.approx(planted.incident_span, rel=0.15)
        assert astuple(plate.incident) == pytest.approx(planted.incident_chord, rel=0.15)
        if not planted.signature[0]:
            assert tap.signature is None
            assert answer["taps"][tap.name]["status"] == "no signature peak"
            continue
        assert tap.signature.centre == pytest.approx(planted.signature[2], rel=0.02)
        assert astuple(tap.signature) == pytest.approx(planted.signature, rel=0.15)
        assert astuple(tap.signature_span) == pytest.approx(planted.signature_span, rel=0.15)
        assert astuple(plate.signature) == pytest.approx(planted.signature_chord, rel=0.15)
    assert found.modelled_rms() == pytest.approx(found.sectional.rms, rel=0.05)


def test_the_split_parts_gusts_from_shedding_and_its_harmonic():
    random, sample = np.random.default_rng(0), np.arange(8000)
    slow = signal.sosfilt(signal.butter(6, 0.02, fs=1, output="sos"), random.normal(size=8000))
    fast = 0.3 * np.sin(2 * np.pi * 0.11 * sample) + 0.1 * np.sin(2 * np.pi * 0.221 * sample)
    incident, signature = split_pressure(slow + fast - 5, 0.11)
    assert incident + signature == pytest.approx(slow + fast - 5)
    assert np.std(signature - fast) < 0.03 * fast.std()
    assert incident.mean() == pytest.approx(slow.mean() - 5, abs=1e-3)


def test_the_integrated_values_are_those_of_the_summed_forces():
    run, others = runs()
    sums = describe(analyse(MODEL, run, others))["sectional"]
    summed = {}
    for one in (run, *others):
        # A force is y + iz here; turning it by the attack gives drag + i lift.
        forces = -one.cp * (MODEL.lengths * (MODEL.normals @ [1, 1j]))[:, None]
        in_wind = forces.sum(axis=1) * np.exp(-1j * np.radians(one.attack)) / MODEL.width
        nose_down = ((MODEL.places @ [1, -1j])[:, None] * forces).imag.sum(axis=1)
        moment = -nose_down / MODEL.width**2
        summed[one.attack] = {"drag": in_wind.real, "lift": in_wind.imag, "moment": moment}
    for name, found in sums.items():
        means = [summed[angle][name].mean() for angle in (-3, 0, 3)]
        assert found["by_attack"]["coefficient"] == pytest.approx(means, rel=1e-9)
        assert found["slope"] == pytest.approx((means[2] - means[0]) / np.radians(6), rel=1e-9)
        assert found["rms"] ** 2 == pytest.approx(summed[0][name].var(axis=1).mean(), rel=1e-9)


def test_a_quasi_steady_flat_plate_has_its_textbook_slopes_and_an_admittance_of_one():
    """Thin-aerofoil loading, driven in time by the very gusts that the probe records."""
    edges = np.linspace(0, np.pi, 25)
    corners = -np.cos(edges) / 2
    lengths = np.diff(corners)
    load = np.diff(edges + np.sin(edges)) / lengths  # half the pressure difference, per radian
    places = np.column_stack([np.tile(corners[:-1] + lengths / 2, 2), np.zeros(48)])
    normals = np.repeat([[0.0, 1], [0, -1]], 24, axis=0)
    names, plates = tuple(map(str, range(48))), ("all",) * 48
    model = SectionModel(1.0, 0.01, names, plates, places, normals, np.tile(lengths, 2), {"": 0})
    u, w = signal.lfilter([0.2], [1, -0.8], np.random.default_rng(1).normal(size=(2, 4000)))
    u, w = 10 + u - u.mean(), w - w.mean()
    slopes = np.r_[-load, load][None, :, None]
    level, *others = (Run(a, 50.0, u, w, slopes * (np.radians(a) + w / 10)) for a in (0, -1, 1))
    answer = describe(analyse(model, level, others))
    assert answer["sectional"]["lift"]["slope"] == pytest.approx(2 * np.pi, rel=1e-3)
    assert answer["sectional"]["moment"]["slope"] == pytest.approx(np.pi / 2, rel=0.01)
    assert answer["sectional"]["lift"]["admittance_squared"].mean() == pytest.approx(1, rel=0.02)
    assert answer["taps"]["5"]["incident"]["height"] == pytest.approx(1, rel=0.03)
    assert answer["strouhal"] is None
    assert "no tap has a signature peak" in warnings(answer)
    assert "the wind's own is used" in warnings(answer)


def blocked(record):
    return record.mean() + signal.lfilter([0.01], [1, -0.99], record - record.mean())


def test_faulty_channels_are_named_and_spoil_no_other_strip():
    run, others = runs()
    sound = describe(analyse(MODEL, run, others))
    cp = run.cp.copy()
    cp[0, 0], cp[1, 1], cp[2, 2, 100], cp[0, 3] = 0.0, blocked(cp[1, 1]), np.nan, cp[0, 3] + 0.5
    answer = describe(analyse(MODEL, replace(run, cp=cp), others))
    named = {one["column"]: one["fault"] for one in answer["faults"]}
    assert named == {"A_101": "dead", "B_102": "blocked", "C_201": "incomplete", "A_202": "offset"}
    for name in ("101", "102", "201", "202"):
        tap, before = answer["taps"][name], sound["taps"][name]
        assert tap["cp"] == pytest.approx(before["cp"], abs=1e-3)
        assert tap["incident"]["rms"] == pytest.approx(before["incident"]["rms"], rel=0.05)
    assert "the record is short" in warnings(answer)


def test_a_tap_that_is_blocked_on_its_only_strip_is_not_fitted():
    model = twin_box(per_plate=4, strips=1)
    run, others = runs(model=model)
    run.cp[0, 9] = blocked(run.cp[0, 9])
    found = analyse(model, run, others)
    answer = describe(found)
    assert answer["faults"] == [{"column": "A_302", "attack": 0, "fault": "blocked"}]
    assert answer["taps"]["302"] == {"plate": "leeward-top", "status": "not fitted"}
    assert "use 303's values" in warnings(answer)
    assert "will move nothing" in warnings(answer)
    taps = found.section(30).taps
    assert (taps[9].cp, taps[9].signature) == (taps[10].cp, taps[10].signature)


def test_unrelated_strips_are_given_no_coherence():
    run, others = runs()
    apart = np.array([np.roll(strip, 2000 * place, axis=-1) for place, strip in enumerate(run.cp)])
    taps = analyse(MODEL, replace(run, cp=apart), others).section(30).taps
    assert {(tap.incident_span, tap.signature_span) for tap in taps} == {(None, None)}


def test_records_that_cannot_be_analysed_are_refused():
    run, others = runs()
    for changed, rest, words in [
        (simulate_run(MODEL, 0, 3000, 0), others, "at 0° is too short: 15 s.*16 s"),
        (run, [simulate_run(MODEL, 3, 200, 0)], "at 3° is too short"),
        (run, [], "two angles"),
        (replace(run, w=run.w / 100), others, "smooth"),
        (replace(run, rate=20.0), others, "too slowly"),
        (replace(run, cp=0 * run.cp), others, "8 of 8 taps work on no strip"),
    ]:
        with pytest.raises(PressureError, match=words):
            analyse(MODEL, changed, rest)
