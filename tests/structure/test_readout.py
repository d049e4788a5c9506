import numpy as np
import pytest
from scipy.constants import g
from scipy.spatial.transform import Rotation

from shmflow.structure import accelerometer_readout, displacement_readout
from tests.support import sine_deck

X, Y, Z = np.eye(3)
FREEDOMS = np.eye(6)


def test_positive_rx_lifts_the_left_edge_and_tilts_a_lateral_accelerometer():
    assert displacement_readout(FREEDOMS, 13 * Y, Z).displacement_gain[0, 3] == 13
    assert accelerometer_readout(FREEDOMS, 0 * Y, Y).displacement_gain[0, 3] == g


@pytest.mark.parametrize("axis", [X, Y, Z])
def test_readouts_against_a_finite_rotation(axis):
    random = np.random.default_rng(0)
    motion, offset = 1e-6 * random.normal(size=6), 10 * random.normal(size=3)
    turn = Rotation.from_rotvec(motion[3:])
    moved = motion[:3] + turn.apply(offset) - offset
    gravity_read = (turn.apply(axis) - axis) @ (g * Z)
    readout = accelerometer_readout(FREEDOMS, offset, axis)
    assert readout.acceleration_gain[0] @ motion == pytest.approx(moved @ axis, abs=1e-9)
    assert readout.displacement_gain[0] @ motion == pytest.approx(gravity_read, abs=1e-9)


def test_shapes_between_nodes_keep_their_crests():
    deck = sine_deck([("uz", 4, 0.2, 0.01, 1.0)], nodes=22).members["deck"]
    assert deck.shapes_at(np.array(375.0))[2, 0] == pytest.approx(-1, rel=0.005)
    near, far = deck.element_shapes[:, :, 2, 0].T
    assert deck.lengths @ (near**2 + near * far + far**2) / 3 == pytest.approx(500, rel=0.01)
