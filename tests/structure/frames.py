"""Small model files."""

import yaml

from shmflow.modelling import load_model

E, DENSITY, AREA, IY, IZ, TORSION, SPAN = 200e9, 8000.0, 0.5, 0.4, 1.5, 0.3, 60.0
MASS, SHEAR = DENSITY * AREA, E / 2.6


def on(member, **place):
    return {"member": member, **place}


def beam(end=(SPAN, 0, 0), elements=20, **changes):
    """Simply supported, unless ``changes`` say otherwise."""
    run = {"to": list(end), "section": "box", "elements": elements}
    box = {"material": "steel", "area": AREA, "iy": IY, "iz": IZ, "torsion": TORSION}
    return {
        "format": 1,
        "materials": {"steel": {"modulus": E, "density": DENSITY}},
        "sections": {"box": box},
        "members": {"deck": {"start": [0, 0, 0], "runs": [run]}},
        "supports": [
            {"at": on("deck", along=0), "fix": ["ux", "uy", "uz", "rx"]},
            {"at": on("deck", along=SPAN), "fix": ["uy", "uz", "rx"]},
        ],
    } | changes


def cantilever(**changes):
    return beam(supports=[{"at": on("deck", along=0), "fix": "all"}], **changes)


def load(folder, content):
    path = folder / "frame.yaml"
    path.write_text(yaml.safe_dump(content, sort_keys=False))
    return load_model(path)
