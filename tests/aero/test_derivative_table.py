import numpy as np
import pytest

from shmflow.aero import AngleGrid, DerivativeTable, FlatPlate, Flow, theodorsen, to_scanlan
from shmflow.aero.derivatives import DERIVATIVE_NAMES, unsteady_matrix
from tests.aero.test_skew_forces import flow, velocity

WIDTH, SPEED, FREQUENCY = 30.0, 20.0, np.array([0.1])
REDUCED = np.array([2.0, SPEED / (0.1 * WIDTH), 20.0])


def force_as_printed(values, length, scale, sign):
    """The self-excited load of Guo et al. (eq. 11) and Chen and Kareem (eqs. 27 to 29)."""
    omega = 2 * np.pi * FREQUENCY[0]
    k = omega * length / SPEED
    numbers = {"P": (1, 5, 2, 4, 6, 3), "H": (5, 1, 2, 6, 4, 3), "A": (5, 1, 2, 6, 4, 3)}
    rows = []
    for letter, order in numbers.items():
        given = np.array([values[f"{letter}{number}"] for number in order])
        by_velocity = k * given[:3] * 1j * omega * [1, 1, length] / SPEED
        by_displacement = k**2 * given[3:] / [length, length, 1]
        rows.append(
            SPEED**2 * scale * (length if letter == "A" else 1) * (by_velocity + by_displacement)
        )
    return np.array(rows) * np.outer([1, sign, 1], [1, sign, 1])


@pytest.mark.parametrize(
    ("normalisation", "length", "scale", "sign"),
    [
        ("scanlan", WIDTH, WIDTH, 1),
        ("scanlan", WIDTH, WIDTH, -1),
        ("double-width", WIDTH, 2 * WIDTH, 1),
        ("half-width", WIDTH / 2, WIDTH, -1),
    ],
)
def test_a_converted_table_gives_its_authors_force(normalisation, length, scale, sign):
    values = dict(zip(DERIVATIVE_NAMES, np.random.default_rng(0).normal(size=18), strict=True))
    converted = [
        to_scanlan(name, REDUCED, np.full(3, value), normalisation, downward=sign < 0)
        for name, value in values.items()
    ]
    table = DerivativeTable(AngleGrid(), {name: ((REDUCED, one),) for name, one in converted})
    found = unsteady_matrix(table, FREQUENCY, flow(velocity(0, 0)), WIDTH)[0, 0]
    assert found == pytest.approx(force_as_printed(values, length, scale, sign))


def test_the_half_width_flat_plate_converts_to_ours():
    k = np.pi / REDUCED
    real, imag = theodorsen(k).real, theodorsen(k).imag
    downward = {"H1": -2 * np.pi * real / k, "A1": np.pi * real / k}
    downward["H3"] = -2 * np.pi * (real - k * imag / 2) / k**2
    ours = FlatPlate().values(1 / REDUCED, Flow(np.array([[0, 1.0, 0]]), np.array([False])), 1.0)
    for name, values in downward.items():
        converted = to_scanlan(name, REDUCED, values, "half-width", downward=True)[1]
        assert converted == pytest.approx(ours[name][:, 0])


def oblique_table():
    """H4 is the yaw, plus ten times the inclination, plus 1000 from the other side."""
    grid = AngleGrid(np.array([0.0, 10.0, 40.0]), np.array([-4.0, 4.0]))
    levels = [
        side + yaw + 10 * rise
        for side in (0, 1000)
        for yaw in grid.yaw
        for rise in grid.inclination
    ]
    return DerivativeTable(grid, {"H4": tuple((REDUCED, np.full(3, one)) for one in levels)})


@pytest.mark.parametrize(
    ("yaw", "inclination", "mirrored", "expected"),
    [(25, 1, False, 35), (-25, 1, False, 35), (5, -2, True, 985), (60, 9, False, 80)],
)
def test_interpolation_by_yaw_inclination_and_side(yaw, inclination, mirrored, expected):
    table, wind = oblique_table(), flow(velocity(yaw, inclination), mirrored)
    assert table.values(FREQUENCY, wind, WIDTH)["H4"].item() == pytest.approx(expected)
    assert bool(table.out_of_range(wind)) == (yaw == 60)


def test_beyond_its_reduced_velocities_a_table_holds_its_force_and_says_so():
    table = DerivativeTable(AngleGrid(), {"H3": ((REDUCED, np.array([1.0, 5.0, 40.0])),)})
    frequency, wind = SPEED / WIDTH / np.array([19.999999, 50, 5000, 1]), flow(velocity(0, 0))
    force = unsteady_matrix(table, frequency, wind, WIDTH)[:3, 0, 1, 2]
    assert force == pytest.approx(np.full(3, force[0]))
    assert table.covers(frequency, wind, WIDTH).tolist() == [True, False, False, False]
