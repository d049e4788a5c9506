from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from shmflow.pipeline.still_air import still_air_frequencies
from shmflow.structure import Member
from shmflow.structure.objective import MeasuredLine, Objective
from shmflow.structure.pairing import pair_modes
from shmflow.structure.surface import fit_surface
from shmflow.structure.updating import Range, update_parameters
from tests.support import sine_deck

X = np.linspace(0.05, 0.5, 10)
RANGES = dict.fromkeys(("stiffness", "mass", "paint"), Range(1.0, 0.8, 1.2))


def beam(values):
    """A simply supported beam: two frequencies, and the mid-span deflection's line."""
    frequencies = np.pi / 2 * np.array([1, 4]) * np.sqrt(values["stiffness"] / values["mass"])
    return np.append(frequencies, X * (3 - 4 * X**2) / (48 * values["stiffness"]))


def updated(truth, with_line=True, ranges=RANGES, **more):
    measured = beam(truth)
    lines = {"middle": MeasuredLine("displacement", measured[2:])} if with_line else {}
    objective = Objective({"V1": measured[0], "V2": measured[1]}, lines)
    outputs = slice(None if with_line else 2)
    return update_parameters(lambda values: beam(values)[outputs], ranges, objective, **more)


def test_the_objective_is_the_thesis_formula():
    measured, model = np.array([0.0, 4.0, 3.0]), 0.9 * np.array([3.0, 4.0, 0.0])
    lines = {"d": MeasuredLine("displacement", measured), "s": MeasuredLine("strain", -measured)}
    objective = Objective({"V1": 0.2}, lines, (0.2, 0.7, 0.1))
    shape = 1 - (model @ measured) ** 2 / (model @ model * (measured @ measured))
    expected = 0.2 * 0.05**2 + 0.7 * (shape + 0.1**2) + 0.1 * (shape + 0.55**2)
    misfit = objective.misfit(np.concatenate([[0.21], model, -model / 2]))
    assert misfit.total == pytest.approx(expected)


def test_a_line_of_the_wrong_sign_does_not_pass_for_a_fit():
    objective = Objective({}, {"s": MeasuredLine("strain", X)})
    assert objective.misfit(-X).beyond(0.1) == ["s"]


def test_the_surface_is_exact_for_a_quadratic_and_stays_so_when_refitted():
    random = np.random.default_rng(0)
    slopes, curvature = random.normal(size=(2, 4)), random.normal(size=(2, 4, 4))

    def model(point):
        return 3 + slopes @ point + curvature @ point @ point

    surface, (here, there) = fit_surface(model, 4), random.uniform(-1, 1, (2, 4))
    assert surface(here) == pytest.approx(model(here))
    assert surface.refitted(model, there)(here) == pytest.approx(model(here))


def test_a_line_parts_stiffness_from_mass():
    found = updated({"stiffness": 1.12, "mass": 0.9})
    assert found.values == pytest.approx({"stiffness": 1.12, "mass": 0.9, "paint": 1}, rel=2e-3)
    assert [one.doubts for one in found.parameters.values()] == [(), (), ("insensitive",)]
    # The line's amplitude alone fixes the stiffness, so that is as good as one measurement.
    assert found.parameters["stiffness"].uncertainty == pytest.approx(0.005, rel=0.15)


def test_frequencies_alone_fix_only_their_ratio():
    found = updated({"stiffness": 1.15, "mass": 1.05}, with_line=False)
    assert found.values["stiffness"] / found.values["mass"] == pytest.approx(1.15 / 1.05, rel=1e-3)
    stiffness = found.parameters["stiffness"]
    assert (stiffness.doubts, stiffness.partners) == (("combination",), ("mass",))
    assert np.isnan(stiffness.uncertainty)


def test_a_parameter_at_its_bound_is_reported():
    found = updated({"stiffness": 1.5, "mass": 1.3})
    assert found.values["stiffness"] == pytest.approx(1.2)
    assert "bound" in found.parameters["stiffness"].doubts
    assert found.after.beyond(0.1) == ["middle"]


def test_a_surface_that_misses_is_refitted():
    wide = dict.fromkeys(("stiffness", "mass"), Range(1.0, 0.2, 5.0))
    found = updated({"stiffness": 2.5, "mass": 0.6}, ranges=wide)
    assert found.surface_misses[0] > 0.05
    assert found.converged
    assert found.values == pytest.approx({"stiffness": 2.5, "mass": 0.6}, rel=2e-3)


def test_two_equally_good_answers_are_reported():
    found = update_parameters(
        lambda values: np.array([1 + 5 * np.log(values["a"]) ** 2]),
        {"a": Range(1.0, 0.8, 1.25)},
        Objective({"V1": 1.1}),
    )
    assert abs(np.log(found.values["a"])) == pytest.approx(np.sqrt(0.02), rel=0.01)
    assert found.parameters["a"].doubts == ("ambiguous",)


def test_modes_are_paired_across_order_sign_size_and_mesh():
    modes = [("uz", 1, 0.2, 0.01, 1e4), ("uz", 2, 0.21, 0.01, 1e4), ("rx", 1, 0.4, 0.02, 1e6)]
    reference = sine_deck(modes)
    crossed = [("uy", 1, 0.1, 0.005, 1e4), ("uz", 2, 0.19, 0.005, 1e4), modes[0], modes[2]]
    other = sine_deck(crossed, nodes=61)
    deck, scale = other.members["deck"], np.array([1, -3, 0.1, -1])
    members = {"deck": Member(deck.nodes, deck.shapes * scale)}
    other = replace(other, members=members, mass=other.mass * scale**2)
    paired = pair_modes(reference, other).applied(other)
    assert paired.frequency.tolist() == [0.2, 0.19, 0.4]
    assert paired.mass == pytest.approx(reference.mass, rel=1e-3)
    at = np.array([130.0, 710.0])
    expected = reference.members["deck"].shapes_at(at)
    assert paired.members["deck"].shapes_at(at) == pytest.approx(expected, abs=2e-3)


def test_the_winds_stiffness_is_taken_out_of_monitored_frequencies():
    model = sine_deck([("rx", 1, 0.40, 0.005, 1e6), ("uz", 1, 0.2, 0.005, 1e4)])
    softening = 2e-5 * np.linspace(10, 40, 9) ** 2
    rows = pd.DataFrame(
        {
            "mode": ["M1"] * 7 + ["M2"] * 2,
            "frequency": np.sqrt(0.43**2 - softening),
            "model_frequency": np.sqrt(0.40**2 - softening),
        }
    )
    found = still_air_frequencies(rows, model)
    assert list(found) == ["M1"]
    assert found["M1"].frequency == pytest.approx(0.43)
