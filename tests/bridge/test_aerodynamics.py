import numpy as np
import pytest

from shmflow import aero
from shmflow.aero.frames import member_frames
from shmflow.errors import BridgeFileError
from tests.aero.test_skew_forces import flow, velocity
from tests.support import example_bridge

TABLE = {"table": "table.csv"}
DERIVATIVES = TABLE | {"normalisation": "scanlan"}


def deck(folder, text="", **keys):
    (folder / "table.csv").write_text(text)
    return example_bridge(folder, lambda file: file["members"]["deck"].update(keys)).model.sections[
        "deck"
    ]


def test_the_most_particular_admittance_holds(tmp_path):
    given = {"default": "liepmann", "lift": "sears", "lift_u": {"kind": "vickery", "size": 3.1}}
    admittances = deck(tmp_path, admittance=given | {"drag": "unity"}).admittances
    assert admittances["lift", "w"] == aero.Sears()
    assert admittances["lift", "u"] == admittances["lift", "v"] == aero.Vickery(0.1)
    assert admittances["moment", "w"] == aero.Liepmann()
    assert len(admittances) == 15


def test_one_of_zhaos_sections_gives_each_force_its_own(tmp_path):
    admittances = deck(tmp_path, admittance={"kind": "zhao", "section": "plate"}).admittances
    firsts = [admittances[force, "w"].coefficients[0] for force in ("lift", "moment", "drag")]
    assert firsts == [0.02, -0.19, -0.90]


def test_a_table_of_squared_admittance_is_rooted(tmp_path):
    text = "reduced_frequency,squared\n0.01,1\n1,0.25\n"
    admittance = deck(tmp_path, text, admittance=TABLE | {"kind": "table"}).admittances["lift", "w"]
    assert admittance(np.array([1.0])) == pytest.approx(0.5)


def test_each_side_has_its_own_rows_in_any_order(tmp_path):
    text = "Windward,inclination,drag\nleft,5,2\nright,-5,1\nLeft,-5,2\nright,5,1\n"
    table = deck(tmp_path, text, coefficients=TABLE).coefficients
    drags = [table.load(flow(velocity(0, 0, 1), left), 1.0)[0, 1] for left in (False, True)]
    assert drags == pytest.approx([1, 2])


def test_half_width_tables_are_by_their_own_reduced_frequency_and_downward(tmp_path):
    text = "reduced_frequency,H1,H3\n0.5,-8,-40\n0.25,-18,\n1,-3,-4\n"
    table = deck(
        tmp_path, text, flutter_derivatives=TABLE | {"normalisation": "half-width"}
    ).derivatives
    values = table.values(np.array([0.5 / np.pi]), flow(velocity(0, 0, 1)), 1.0)
    assert (values["H1"].item(), values["H3"].item()) == pytest.approx((-4, 10))


@pytest.mark.parametrize(
    ("keys", "text", "message"),
    [
        ({"admittance": "seers"}, "", "deck.admittance.kind: .* Did you mean sears"),
        ({"admittance": {"lfit": "sears"}}, "", "deck.admittance.lfit: .* Did you mean lift"),
        ({"admittance": {"lift": {"kind": "vickery", "size": 0}}}, "", "admittance.lift.size: sh"),
        ({"admittance": "zhao"}, "", "deck.admittance: give either a section"),
        ({"admittance": 0.5}, "", "deck.admittance: "),
        ({"admittance": {"kind": "zhao", "section": "twinbox"}}, "", "Did you mean twin-box"),
        ({"flutter_derivatives": "plate"}, "", "deck.flutter_derivatives: should be 'quasi"),
        ({"flutter_derivatives": TABLE}, "", "flutter_derivatives.normalisation: this is required"),
        ({"coefficients": {"table": "absent.csv"}}, "", "deck.coefficients: there is no file"),
        ({"coefficients": TABLE}, "", "table.csv has no rows"),
        ({"coefficients": TABLE}, "inclination,drag\n0,1\n", "line 2, inclination: one angle"),
        ({"coefficients": TABLE}, "inclination,drag\n-.1,1\n.1,1\n", "look like radians"),
        ({"coefficients": TABLE}, "inclination,drag\n0,1\n3,1\n3,2\n", "line 4, .* given twice"),
        (
            {"coefficients": TABLE},
            "yaw,inclination,drag\n0,0,1\n0,3,1\n9,0,1\n",
            "yaw 9, inclination 3",
        ),
        ({"flutter_derivatives": DERIVATIVES}, "H1,H2\n1,2\n", "needs one of the columns"),
        ({"flutter_derivatives": DERIVATIVES}, "reduced_velocity,H1\n0,0\n2,1\n", "two or more"),
        (
            {"flutter_derivatives": DERIVATIVES},
            "reduced_velocity,H1\n1,x\n2,1\n",
            "line 2, H1: 'x'",
        ),
        (
            {"flutter_derivatives": DERIVATIVES},
            "reduced_velocity,H1\n2,0\n2,1\n",
            "line 3, .* twice",
        ),
    ],
)
def test_a_fault_is_named(tmp_path, keys, text, message):
    with pytest.raises(BridgeFileError, match=message):
        deck(tmp_path, text, **keys)


def test_a_side_force_is_to_the_winds_left_from_either_side(tmp_path):
    rows = [f"{side},{angle},0,0.05" for side in ("left", "right") for angle in (-5, 5)]
    text = "\n".join(["windward,inclination,drag,side", *rows])
    table = deck(tmp_path, text, coefficients=TABLE).coefficients
    along_x = [table.load(flow(velocity(0, 0, 1), left), 1.0)[0, 0] for left in (False, True)]
    assert along_x == pytest.approx([-0.05, 0.05])


def test_a_deck_that_curves_and_climbs_stays_level_across():
    turn = np.radians(np.linspace(-30, 30, 11))
    nodes = 500 * np.column_stack([np.sin(turn), np.cos(turn), 0.04 * turn])
    assert member_frames(nodes, None)[:, 1, 2] == pytest.approx(np.zeros(10))
