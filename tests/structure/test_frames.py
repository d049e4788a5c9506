"""Assembled frames against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import g

from shmflow.errors import ShmflowError
from shmflow.modelling import Displacement, Strain, load_model
from shmflow.structure.elements import ernst_modulus
from tests.structure.frames import (
    AREA,
    DENSITY,
    IY,
    IZ,
    MASS,
    SHEAR,
    SPAN,
    TORSION,
    E,
    beam,
    cantilever,
    load,
    on,
)

BOTTOM = {"bottom": {"at": on("deck", x=22), "fibre": [0, -1]}}


def frequencies(model, count):
    return model.modes(count).structure.frequency


def test_a_simple_span_bends_twists_and_stretches_at_the_closed_forms(tmp_path):
    n = np.arange(1, 9)
    bending = [n**2 * np.pi / (2 * SPAN**2) * np.sqrt(E * i / MASS) for i in (IY, IZ)]
    twist = n / (2 * SPAN) * np.sqrt(SHEAR * TORSION / (DENSITY * (IY + IZ)))
    stretch = (2 * n - 1) / (4 * SPAN) * np.sqrt(E / DENSITY)
    exact = np.sort(np.concatenate([*bending, twist, stretch]))[:10]
    assert_allclose(frequencies(load(tmp_path, beam(elements=40)), 10), exact, rtol=0.005)


@pytest.mark.parametrize("end", [(60, 0, 0), (0, 60, 0), (0, 0, 60), (-20, 40, 40)])
def test_a_cantilever_has_the_same_frequencies_in_any_direction(tmp_path, end):
    roots = np.array([1.87510, 4.69409]) ** 2 / (2 * np.pi * SPAN**2)
    exact = np.sort(np.outer(roots, np.sqrt(E * np.array([IY, IZ]) / MASS)).ravel())[:3]
    model = load(tmp_path, cantilever(end=end, dead_load=False))
    assert_allclose(frequencies(model, 3), exact, rtol=1e-4)


def test_modal_mass_and_stress_are_those_of_a_sine(tmp_path):
    modes = load(tmp_path, beam(stress_points=BOTTOM)).modes(1)
    assert modes.structure.mass[0] == pytest.approx(MASS * SPAN / 2, rel=1e-4)
    hogging = -E * (np.pi / SPAN) ** 2 * np.sin(np.pi * 22 / SPAN)
    assert modes.stresses["bottom"][0] == pytest.approx(hogging, rel=0.005)


def test_a_stay_vibrates_as_a_taut_string(tmp_path):
    stay = {"start": {"ground": [0, 0, 0]}, "end": {"ground": [160, 0, 120]}, "elements": 40}
    stay |= {"material": "steel", "area": 0.008, "tension": 4e6}
    content = beam(members={}, supports=[], stays={"one": stay})
    structure = load(tmp_path, content).modes(6).structure
    exact = np.repeat([1, 2, 3], 2) / 400 * np.sqrt(4e6 / (0.008 * DENSITY))
    assert_allclose(structure.frequency, exact, rtol=0.005)
    assert structure.members["one"].length == pytest.approx(200)


def test_ernsts_modulus_is_the_tangent_of_a_catenary():
    area, mass, span, tension = 0.01, 80.0, 500.0, 4e6

    def unstretched(pull):
        length = 2 * pull / (mass * g) * np.sinh(mass * g * span / (2 * pull))
        return length - pull * span / (E * area)

    flexibility = (unstretched(tension - 1e3) - unstretched(tension + 1e3)) / 2e3
    expected = span / (area * flexibility)
    assert expected < 0.75 * E
    assert ernst_modulus(E, area, mass, span, tension) == pytest.approx(expected, rel=1e-3)


def test_a_stay_holds_a_sliding_end_with_its_sagging_modulus(tmp_path):
    stay = {"start": on("deck", x=SPAN), "end": {"ground": [SPAN + 400, 0, 0]}}
    stay |= {"material": "steel", "area": 0.01, "tension": 3e6}
    model = load(tmp_path, cantilever(stays={"tie": stay}))
    spring = ernst_modulus(E, 0.01, 80, 400, 3e6) * 0.01 / 400
    share = E * AREA / SPAN / (E * AREA / SPAN + spring)
    assert model.stay_tensions["tie"] == pytest.approx(3e6 * share, rel=1e-9)


def column(share_of_euler):
    weight = share_of_euler * np.pi**2 * E * IY / SPAN**2
    content = beam(end=(0, 0, SPAN), masses={"top": {"at": on("deck", z=SPAN), "mass": weight / g}})
    content["materials"]["steel"]["density"] = 1.0
    content["supports"] = [
        {"at": on("deck", z=0), "fix": ["ux", "uy", "uz", "rz"]},
        {"at": on("deck", z=SPAN), "fix": ["ux", "uy"]},
    ]
    return content


def test_weight_softens_a_column_as_eulers_load_says(tmp_path):
    unloaded = np.pi / (2 * SPAN**2) * np.sqrt(E * IY / AREA)
    sway = frequencies(load(tmp_path, column(0.5)), 2)[1]
    assert sway == pytest.approx(unloaded * np.sqrt(0.5), rel=1e-4)
    with pytest.raises(ShmflowError, match="buckles"):
        load(tmp_path, column(1.05))


@pytest.mark.parametrize("elements", [1, 7])
def test_influence_lines_are_exact_between_nodes(tmp_path, elements):
    model = load(tmp_path, beam(elements=elements, stress_points=BOTTOM))
    x = np.linspace(0, SPAN, 61)
    near, far = np.minimum(x, 22), SPAN - np.maximum(x, 22)
    moment = near * far / SPAN
    sag = -moment * (SPAN**2 - near**2 - far**2) / (6 * E * IY)
    twist = -3 * moment / (SHEAR * TORSION)
    responses = ["bottom", Strain("bottom"), Displacement("deck", 22, y=2)]
    lines = model.influence(responses, "deck", x, offset=3)
    for line, exact in zip(lines, [moment / IY, moment / IY / E, sag + 2 * twist], strict=True):
        assert_allclose(line, exact, atol=1e-9 * np.abs(exact).max())


def test_a_rigid_link_joins_two_members_into_one(tmp_path):
    whole = load(tmp_path, cantilever())
    content = cantilever(end=(30, 0, 0), elements=10)
    run = {"to": [SPAN, 0, 0], "section": "box"}
    content["members"]["tip"] = {"start": [30, 0, 0], "runs": [run]}
    content["links"] = 2 * [{"at": on("tip", x=30, offset=[1, 2, 3]), "to": on("deck", x=30)}]
    assert_allclose(frequencies(load(tmp_path, content), 8), frequencies(whole, 8), rtol=1e-8)


def test_a_mass_on_a_spring_at_a_beams_tip(tmp_path):
    content = cantilever(
        masses={"lump": {"at": on("deck", x=SPAN), "mass": 1e4}},
        springs={"prop": {"at": on("deck", x=SPAN), "freedom": "uz", "stiffness": 1e5}},
        parameters={"k": {"spring": "prop", "value": 2e5}, "m": {"mass": "lump", "value": 1}},
    )
    content["materials"]["steel"]["density"] = 0
    model = load(tmp_path, content).with_parameters({"m": 3})
    exact = np.sqrt((3 * E * IY / SPAN**3 + 2e5) / 3e4) / (2 * np.pi)
    assert frequencies(model, 1)[0] == pytest.approx(exact)
    with pytest.raises(ShmflowError, match="only 3 modes"):
        model.modes(4)


def test_a_stiffer_span_strains_less_under_the_same_stress(tmp_path):
    parameters = {"e": {"stiffness": "deck", "value": 1}}
    model = load(tmp_path, beam(stress_points=BOTTOM, parameters=parameters))
    stiffer = model.with_parameters({"e": 4})
    before, after = (
        one.influence(["bottom", Strain("bottom")], "deck", [10, 23]) for one in (model, stiffer)
    )
    assert_allclose(after, before / [[1], [4]])
    assert_allclose(frequencies(stiffer, 3), 2 * frequencies(model, 3))
    assert model.parameters == {"e": 1}
    for wrong, message in (({"ee": 1}, "Did you mean e"), ({"e": np.nan}, "above 0")):
        with pytest.raises(ShmflowError, match=message):
            model.with_parameters(wrong)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"supports": []}, "mechanism, or part of it is free"),
        ({"supports": [{"at": on("deck", x=[0, 60]), "fix": ["ux", "uy", "uz"]}]}, "deck at .* rx"),
        ({"suports": []}, r"line \d+: suports: unknown key. Did you mean supports"),
        ({"supports": [{"at": on("dek", x=0), "fix": "all"}]}, "Did you mean deck"),
        ({"supports": [{"at": on("deck", x=61), "fix": "all"}]}, "from 0 to 60 m"),
        ({"supports": [{"at": on("deck", z=0), "fix": "all"}]}, "Use along"),
        ({"supports": [{"at": on("deck"), "fix": "all"}]}, "exactly one of x, z, along"),
        ({"supports": [{"at": on("deck", x=0), "fix": "uw"}]}, r"fix.*should be 'ux'"),
        ({"supports": [{"at": on("deck", x="a"), "fix": "all"}]}, r"at.x.*should be a valid"),
        ({"materials": {"steel": {"modulus": 210000, "density": 7850}}}, "modulus.*Pa"),
        ({"parameters": {"e": {"stiffness": "decks", "value": 1}}}, "no stiffness group"),
        ({"stress_points": {"s": {"at": on("deck", x=1), "point": "a"}}}, "a fibre on a beam"),
        ({"stress_points": {"s": {"stay": "a"}}}, "no stay 'a'"),
        ({"members": {}, "supports": []}, "nothing can move"),
    ],
)
def test_faults_name_the_line_and_the_remedy(tmp_path, changes, message):
    with pytest.raises(ShmflowError, match=message) as caught:
        load(tmp_path, beam(**changes))
    assert "frame.yaml, line" in str(caught.value)


def test_a_fine_mesh_is_no_mechanism_but_a_loose_member_beside_it_is(tmp_path):
    content = cantilever(elements=500)
    assert frequencies(load(tmp_path, content), 1)[0] == pytest.approx(0.69516, rel=1e-4)
    content["members"]["loose"] = {
        "start": [60, 0, 0],
        "runs": [{"to": [70, 3, 4], "section": "box"}],
    }
    with pytest.raises(ShmflowError, match="nothing holds loose"):
        load(tmp_path, content)


def test_a_missing_file_is_called_a_model_file(tmp_path):
    with pytest.raises(ShmflowError, match="cannot read the model file"):
        load_model(tmp_path / "none.yaml")


def test_parameters_that_share_a_value_could_not_be_saved_and_are_refused(tmp_path):
    shared = {"stiffness": "deck", "value": 1}
    with pytest.raises(ShmflowError, match="shared by an alias"):
        load(tmp_path, beam(parameters={"one": shared, "two": shared}))
