"""One girder through every format, in other units and axes, and damaged."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import sparse
from scipy.io import hb_write, mmwrite

from shmflow.errors import ShmflowError
from shmflow.examples import girder
from shmflow.examples.sources import write_source_example
from shmflow.modelling.matrices import read_matrix
from shmflow.modelling.sources import find_modes
from shmflow.modelling.starter import starter_bridge_file
from shmflow.modelling.tables import write_tables
from tests.support import shmflow

X = np.linspace(0, 120, 41)
NODES = 100 + 3 * np.arange(41)
SUPPORTS = [0, 1, 2, 3, 241, 242, 243]
K = np.pi / 120
# Name: the freedom, half-waves, mass per length and frequency.
EXACT = {
    "V1": (2, 1, 9000, K**2 * (3e11 / 9000) ** 0.5 / 2 / np.pi),
    "L1": (1, 1, 9000, K**2 * (1.5e12 / 9000) ** 0.5 / 2 / np.pi),
    "V2": (2, 2, 9000, 4 * K**2 * (3e11 / 9000) ** 0.5 / 2 / np.pi),
    "T1": (3, 1, 1.5e5, K * (8e10 / 1.5e5) ** 0.5 / 2 / np.pi),
}
# The foreign model is in mm, N and tonnes, with the deck along −z and y up.
TURN = np.array([[0, 0, -1], [-1, 0, 0], [0, 1, 0]]).T
PLACES = 1000 * np.column_stack([X, 0 * X, 20 + 0 * X]) @ TURN.T
FOREIGN = {"axes": {"along": "-z", "up": "y"}, "units": {"length": "mm", "force": "N"}}


def block(number, *lines):
    return "\n".join(["    -1", f"{number:6}", *lines, "    -1", ""])


def integers(*values):
    return "".join(f"{value:10}" for value in values)


def reals(*values):
    return "".join(f"{value:13.5E}" for value in values)


def result(dataset, number, frequency, mass, rows, kind=(3, 8)):
    header, described = ["NONE"] * 5, integers(1, 2, *kind, 2, 6)
    if dataset == 55:
        header += [described, integers(2, 4, 1, number), reals(frequency, mass, 0, 0)]
    else:
        header = [integers(number), "mode", integers(1), *header, described]
        header += [integers(0, 0, 1, 0, 0, number, 0, 0), integers(0, 0)]
        header += [reals(0, frequency, 0, mass, 0, 0), reals(*[0] * 6)]
    data = [line for n, row in zip(NODES, rows, strict=True) for line in (integers(n), reals(*row))]
    return block(dataset, *header, *data)


def universal_text(dataset=2414, modal_mass=1.0, units=True, lines=True, system=1):
    """Written by the format's definition, not by the library that reads it. Unit modal mass."""
    factors = "".join(f"{value:25.17E}".replace("E", "D") for value in (1000, 1, 1))
    text = block(164, f"{10:10}{'mm (newton)':20}{2:10}", factors, "  2.7315D+02") if units else ""
    nodes = []
    for node, place in zip(NODES, PLACES, strict=True):
        where = "".join(f"{value:25.16E}".replace("E", "D") for value in place)
        nodes += [integers(node, 1, system, 11), where]
    text += block(2411, *nodes)
    if lines:
        rows = [integers(*NODES[start : start + 8]) for start in range(0, 41, 8)]
        text += block(82, integers(1, 41, 0), "Deck", *rows)
    for number, (freedom, waves, mass, frequency) in enumerate(EXACT.values(), 1):
        shape = np.zeros((41, 6))
        shape[:, freedom] = np.sin(waves * K * X) / np.sqrt(mass * 60 * 1000)  # per √(N mm s²)
        rows = np.hstack([1000 * shape[:, :3] @ TURN.T, shape[:, 3:] @ TURN.T])
        text += result(dataset, number, frequency, modal_mass, rows)
        text += result(dataset, number, frequency, modal_mass, 7 * rows, kind=(3, 9))  # reactions
        stress = np.outer(np.ones(41), number * np.arange(1, 7))
        text += result(dataset, number, frequency, modal_mass, stress, kind=(4, 2))
    return text


def source(folder, **content):
    (folder / "model.yaml").write_text(yaml.safe_dump(content))
    return folder / "model.yaml"


def universal_source(folder, text, **more):
    (folder / "a.unv").write_text(text)
    return source(folder, kind="universal", file="a.unv", axes=FOREIGN["axes"], **more)


def write_boeing(path, matrix):
    """Symmetric, with D exponents and full fields that touch."""
    lower = sparse.csc_array(np.tril(matrix))
    cells = [
        ([f"{value:5}" for value in lower.indptr + 1], 16),
        ([f"{value:3}" for value in lower.indices + 1], 26),
        ([f"{value:20.13E}".replace("E", "D") for value in lower.data], 4),
    ]
    parts = [["".join(c[i : i + n]) for i in range(0, len(c), n)] for c, n in cells]
    counts = [sum(map(len, parts)), *map(len, parts), 0]
    header = [
        "girder".ljust(80),
        "".join(f"{count:14}" for count in counts),
        "RSA".ljust(14) + "".join(f"{size:14}" for size in (*lower.shape, lower.nnz, 0)),
        f"{'(16I5)':16}{'(26I3)':16}(1P,4D20.13)",
    ]
    path.write_text("\n".join([*header, *(line for part in parts for line in part), ""]))


def write_labelled(path, matrix):
    entries = zip(*np.nonzero(np.tril(matrix)), strict=True)
    label = [f"{node},{freedom}" for node in NODES for freedom in range(1, 7)]
    path.write_text("".join(f"{label[i]}, {label[j]}, {matrix[i, j]:.15e}\n" for i, j in entries))


def write_coordinates(path, matrix):
    entries = zip(*np.nonzero(matrix), strict=True)
    path.write_text("".join(f"{i + 1} {j + 1}  {matrix[i, j]:.15e}\n" for i, j in entries))


def write_market(path, matrix):
    mmwrite(path, sparse.coo_array(matrix), symmetry="symmetric")


WRITERS = {
    "market": write_market,
    "rsa": write_boeing,
    "rua": lambda path, matrix: hb_write(path, sparse.csc_array(matrix)),
    "labelled": write_labelled,
    "coordinates": write_coordinates,
}


def matrix_source(folder, form, supported=True):
    """Abaqus's supports are penalties, and the others' rows are taken out."""
    to_si = np.kron(np.eye(41), np.kron(np.diag([1e-3, 1]), TURN.T))
    stiffness, mass = (1000 * to_si.T @ matrix @ to_si for matrix in girder.girder_matrices())
    fixed = np.abs(to_si[SUPPORTS if supported else []]).any(axis=0)
    table = pd.DataFrame(PLACES, columns=[*"xyz"]).assign(node=NODES, member="deck")
    freedoms = {"freedoms": ["ux", "uy", "uz", "rx", "ry", "rz"]}
    if form in ("labelled", "coordinates"):
        stiffness[fixed, fixed] = 1e36
    else:
        stiffness, mass = stiffness[np.ix_(~fixed, ~fixed)], mass[np.ix_(~fixed, ~fixed)]
        if form == "market":
            names = np.array(freedoms["freedoms"])
            table["fixed"] = [" ".join(names[row]) for row in fixed.reshape(41, 6)]
        else:
            table[freedoms.pop("freedoms")] = (np.cumsum(~fixed) * ~fixed).reshape(41, 6)
    table.to_csv(folder / "nodes.csv", index=False)
    WRITERS[form](folder / "k.mtx", stiffness)
    WRITERS[form](folder / "m.mtx", mass)
    files = {"stiffness": "k.mtx", "mass": "m.mtx", "nodes": "nodes.csv"}
    return source(folder, kind="matrices", **files, **FOREIGN, **freedoms)


def predicted(modes, folder):
    write_tables(modes, folder)
    (folder / "bridge.yaml").write_text(starter_bridge_file(modes.structure, "girder", 12))
    wind = ["--speed", 25, "--direction", 90, "--intensity", 0.1, 0.08, 0.05, "--scales", 99, 40, 9]
    outcome = shmflow("predict", folder / "bridge.yaml", *wind, "--json")
    assert outcome.status == 0, outcome.err
    result = json.loads(outcome.out)
    return {(part, name): one for part in ("rms", "mean") for name, one in result[part].items()}


@pytest.fixture(scope="module")
def closed_form_prediction(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exact")
    return predicted(find_modes(write_source_example(folder, "universal")).modes, folder)


@pytest.mark.parametrize("form", [55, 2414, *WRITERS])
def test_every_format_gives_the_closed_forms_and_one_prediction(
    tmp_path, form, closed_form_prediction
):
    if form in WRITERS:
        modes = find_modes(matrix_source(tmp_path, form), 4).modes
    else:
        modes = find_modes(universal_source(tmp_path, universal_text(form))).modes
    structure, deck = modes.structure, modes.structure.members["deck"]
    assert structure.names == tuple(EXACT)
    assert deck.nodes[-1] == pytest.approx([120, 0, 20])
    for index, (freedom, waves, mass, frequency) in enumerate(EXACT.values()):
        assert structure.frequency[index] == pytest.approx(frequency, rel=5e-4)
        shape = deck.shapes[:, freedom, index] / np.sqrt(structure.mass[index] / (mass * 60))
        assert shape == pytest.approx(np.sin(waves * K * X), abs=1e-3)
    assert predicted(modes, tmp_path) == pytest.approx(closed_form_prediction, rel=2e-3, abs=1e-9)


def test_stresses_come_in_pascals(tmp_path):
    points = {"weld": {"node": 160, "component": "zz"}}
    found = find_modes(universal_source(tmp_path, universal_text(), stresses=points))
    assert found.modes.stresses["weld"] == pytest.approx([6e6, 12e6, 18e6, 24e6])


def test_what_a_universal_file_lacks_can_be_given(tmp_path):
    whole = find_modes(universal_source(tmp_path, universal_text())).modes.structure
    pd.DataFrame({"node": NODES, "member": "deck"}).to_csv(tmp_path / "n.csv", index=False)
    text = universal_text(modal_mass=0, units=False, lines=False)
    given = {"units": FOREIGN["units"], "mass_normalised": True, "nodes": "n.csv"}
    found = find_modes(universal_source(tmp_path, text, **given))
    assert found.modes.structure.mass == pytest.approx(whole.mass)
    assert found.modes.structure.members["deck"].shapes == pytest.approx(
        whole.members["deck"].shapes
    )
    assert "damping of 0.5 % is assumed" in found.warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"modal_mass": 0}, "no modal mass"),
        ({"units": False}, "states no units"),
        ({"lines": False}, "no trace lines"),
        ({"system": 4}, "local coordinate system"),
    ],
)
def test_nothing_is_guessed(tmp_path, change, message):
    with pytest.raises(ShmflowError, match=message):
        find_modes(universal_source(tmp_path, universal_text(**change)))


def test_a_bare_file_in_other_axes_is_refused(tmp_path):
    (tmp_path / "a.txt").write_text(universal_text())
    with pytest.raises(ShmflowError, match="does not run along x"):
        find_modes(tmp_path / "a.txt")


def test_wrong_units_are_doubted(tmp_path):
    units = {"length": "mm", "force": "kN"}
    found = find_modes(universal_source(tmp_path, universal_text(), units=units))
    assert any("mean a deck of 9e+06 kg/m" in warning for warning in found.warnings)


@pytest.mark.parametrize("dataset", [55, 2414])
def test_a_damaged_universal_file_is_refused(tmp_path, dataset):
    text = universal_text(dataset)
    place = text.index(integers(160) + "\n", text.index("NONE"))
    for damaged, message in [
        (text[:-300], "cut short"),
        (text[: place + 14] + "oops" + text[place + 18 :], "is damaged"),
        (text[:place] + text[place + 90 :], "no values at node 160"),
        (text + text[text.index(f"    -1\n{dataset:6}") :], "a mode twice"),
    ]:
        with pytest.raises(ShmflowError, match=message):
            find_modes(universal_source(tmp_path, damaged))


@pytest.mark.parametrize("form", WRITERS)
def test_damaged_matrices_are_refused(tmp_path, form):
    path = matrix_source(tmp_path, form)
    for name in ("k.mtx", "m.mtx"):
        text = (tmp_path / name).read_text()
        half = text.index("\n", len(text) // 2) + 1
        for damaged in (text[:half], text[:half] + "oops" + text[half + 4 :], "", "\0" * 99):
            (tmp_path / name).write_text(damaged)
            with pytest.raises(ShmflowError, match=r"k\.mtx|m\.mtx|nodes\.csv|model\.yaml, line"):
                find_modes(path, 4)
        (tmp_path / name).write_text(text)


def test_a_structure_without_supports_is_refused(tmp_path):
    with pytest.raises(ShmflowError, match="free to move"):
        find_modes(matrix_source(tmp_path, "labelled", supported=False))


def test_lumped_masses_leave_rotations_out_of_an_abaqus_file(tmp_path):
    path = matrix_source(tmp_path, "labelled")
    write_labelled(tmp_path / "m.mtx", np.diag(np.tile([27.0, 27, 27, 0, 0, 0], 41)))
    found = find_modes(path, 3).modes.structure
    assert found.frequency == pytest.approx([EXACT[name][3] for name in found.names], rel=1e-4)


def test_a_last_number_cut_short_is_refused(tmp_path):
    (tmp_path / "k.mtx").write_text("1 1 2.0e+10\n2 2 2.0e+10\n3 3 2.0e+1")
    with pytest.raises(ShmflowError, match="line 3 is cut short"):
        read_matrix(tmp_path / "k.mtx")


def test_one_triangle_called_general_is_refused(tmp_path):
    mmwrite(tmp_path / "k.mtx", sparse.coo_array([[2.0, 0], [-1, 2]]), symmetry="general")
    with pytest.raises(ShmflowError, match="not symmetric at row"):
        read_matrix(tmp_path / "k.mtx")
