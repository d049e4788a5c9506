"""Condensed segments against the same structure with every freedom kept."""

import shutil
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.io import mmread, mmwrite
from scipy.sparse.linalg import spsolve

from shmflow.errors import ShmflowError
from shmflow.examples.cable_stayed import write_cable_stayed_model
from shmflow.modelling import Displacement, load_model
from shmflow.modelling.mesh import freedoms_of
from shmflow.structure.condensation import condense
from shmflow.structure.solving import Sparse, lowest_modes, scattered
from tests.structure.frames import load, on

COUNT = 20
"""Segments in a span that is clamped at both ends."""
NODES = 6 * (6 * COUNT + 1)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return write_cable_stayed_model(tmp_path_factory.mktemp("stayed"))


@pytest.fixture
def folder(example, tmp_path):
    return shutil.copytree(example.parent, tmp_path / "model")


def span(boxes=((-26, -7), (7, 26))):
    parts = {
        part: {"stiffness": f"{part}-stiffness.mtx", "mass": f"{part}-mass.mtx", "modulus": 200e9}
        for part in ("girders", "cross_girders")
    }
    segment = {"nodes": "segment-nodes.csv", "parts": parts, "stresses": "segment-stresses.csv"}
    return {
        "format": 1,
        "dead_load": False,
        "segments": {"steel": segment | {"boxes": [list(box) for box in boxes]}},
        "members": {
            "deck": {"start": [0, 0, 0], "runs": [{"to": [18 * COUNT, 0, 0], "segment": "steel"}]}
        },
        "supports": [
            {"at": on("deck", x=[0, 18 * COUNT], offset=[0, y, 0]), "fix": "all"}
            for y in ((-16.5, 16.5) if boxes else (0,))
        ],
        "stress_points": {"bottom": {"at": on("deck", x=130), "point": "left_bottom"}},
        "parameters": {"cross": {"stiffness": "cross_girders", "value": 1}},
    }


def whole(folder, kind, cross=1.0):
    """The span with no condensation and no rigid section, less the nodes at its ends."""
    one = mmread(folder / f"girders-{kind}.mtx") + cross * mmread(
        folder / f"cross_girders-{kind}.mtx"
    )
    blocks = [(216 * index + np.arange(252), one.toarray()) for index in range(COUNT)]
    matrix = scattered(blocks, 6 * NODES)[36:-36, 36:-36]
    matrix.eliminate_zeros()
    return matrix


def test_condensation_is_exact_for_loads_anywhere(folder):
    stiffness = whole(folder, "stiffness")
    rng = np.random.default_rng(1)
    loads = rng.standard_normal(stiffness.shape[0])
    element = condense(stiffness, rng.choice(len(loads), 100, replace=False))
    moved = element.expand(np.linalg.solve(element.stiffness, element.loads(loads)), loads)
    exact = spsolve(stiffness, loads)
    assert_allclose(moved, exact, atol=1e-7 * np.abs(exact).max())


def test_a_chain_of_springs_condenses_to_their_series():
    spring = np.array([[1.0, -1], [-1, 1]])
    chain = scattered([(np.array(at), (at[1]) * spring) for at in pairwise(range(4))], 4)
    assert_allclose(condense(chain, [0, 3]).stiffness, spring / (1 + 1 / 2 + 1 / 3))
    assert_allclose(condense(chain, [0, 1, 2, 3]).reduce(Sparse(sparse.eye_array(4))), np.eye(4))


def test_ten_frequencies_are_within_one_per_cent_of_the_whole_models(folder):
    exact, _ = lowest_modes(whole(folder, "stiffness"), whole(folder, "mass"), 10)
    found = load(folder, span()).modes(10).structure.frequency
    assert_allclose(found, exact, rtol=0.01)


def test_one_plane_across_both_boxes_stiffens_them(folder):
    apart, together = (
        load(folder, content).influence([Displacement("deck", 180, "rx")], "deck", 180, -17)
        for content in (span(), span(boxes=()))
    )
    assert apart > 3 * together > 0


def test_influence_lines_inside_segments_are_the_whole_models(folder):
    """Each box has one node on its own axis, so its rigid ends take nothing away."""
    model = load(folder, span()).with_parameters({"cross": 0.5})
    stations = np.arange(1, 6 * COUNT)
    loads = np.zeros((6 * NODES, len(stations)))
    loads[6 * (6 * stations + 4) + 2, np.arange(len(stations))] = -1
    moved = np.zeros_like(loads)
    moved[36:-36] = spsolve(whole(folder, "stiffness", 0.5).tocsc(), loads[36:-36])
    near, far = (moved[freedoms_of(6 * station + 4)] for station in (44, 45))
    stress = 200e9 * ((far[0] - near[0]) - 2.2 * (far[4] - near[4])) / 3
    lines = model.influence(["bottom", Displacement("deck", 132, y=17)], "deck", 3 * stations, 17)
    for line, exact in zip(lines, (stress, near[2]), strict=True):
        assert_allclose(line, exact, atol=1e-5 * np.abs(exact).max())


def test_rounded_matrices_give_the_same_span_or_are_refused(folder):
    def round_to(digits):
        for path in folder.glob("*-stiffness.mtx"):
            mmwrite(path, mmread(path), precision=digits, symmetry="symmetric")
        return load(folder, span()).modes(3).structure.frequency

    exact = round_to(17)
    assert_allclose(round_to(9), exact, rtol=1e-4)
    with pytest.raises(ShmflowError, match="rounding has spoilt"):
        round_to(6)


def test_nodes_in_another_order_than_the_matrices_are_refused(folder):
    nodes = folder / "segment-nodes.csv"
    pd.read_csv(nodes).sort_values("y").to_csv(nodes, index=False)
    with pytest.raises(ShmflowError, match="resists rigid motion"):
        load(folder, span())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1356, 0, 80]", "[1350, 0, 80]", "whole number of segments"),
        ("[303, 789]", "[300, 786]", "inside a segment"),
        ("[7, 26]]", "[8, 26]]", "must lie in one box"),
        ("[9/26,", "[0/26,", "lies in a rigid section"),
        ("area: [0.005, 0.011]", "area: [1, 2, 3]", "3 values for a count of 28"),
        ("segment-nodes.csv", "nodes.csv", "there is no file"),
    ],
)
def test_faults_in_the_example_are_named(folder, old, new, message):
    path = folder / "model.yaml"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ShmflowError, match=message):
        load_model(path)


def test_the_example_is_in_balance_and_a_wrong_tension_is_doubted(folder):
    path = folder / "model.yaml"
    model = load_model(path)
    assert len(model.stay_tensions) == 224
    assert not model.doubts
    with pytest.raises(ShmflowError, match="off the road"):
        model.influence(["mid_left_top"], "deck", [800], 30)
    path.write_text(path.read_text().replace("[2.8e6, 2.4e6]", "2.8e5"))
    assert any("west_near.tension" in doubt for doubt in load_model(path).doubts)


def test_a_saved_copy_elsewhere_is_the_same_model(example, tmp_path):
    model = load_model(example).with_parameters({"girder_stiffness": 1.1, "buffer": 1e8})
    path = tmp_path / "new" / "model.yaml"
    model.save(path)
    copy = load_model(path)
    assert copy.parameters == model.parameters
    assert_allclose(copy.modes(5).structure.frequency, model.modes(5).structure.frequency)
    assert "# The piers are cast into the deck." in path.read_text()
    with pytest.raises(ShmflowError, match="cannot write"):
        model.save(path)
