import json
import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "model_updating.py"


def test_influence_lines_cut_the_error_on_unseen_stresses(capsys):
    example = runpy.run_path(str(EXAMPLE))
    example["main"](list(example["SEEDS"]))
    figures = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert figures["stress_error_combined"] < 0.03
    assert figures["stress_error_combined"] < figures["stress_error_frequencies_only"] / 3
