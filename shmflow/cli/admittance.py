"""``admittance`` and ``field-admittance``."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.console import note, progress_bar, say, say_json, say_table
from shmflow.cli.options import (
    DEFAULT_STORE,
    AsJson,
    BridgePath,
    Since,
    StoreLocation,
    Until,
    finite,
    period,
    positive,
)
from shmflow.cli.results import require_bridge
from shmflow.clock import format_time
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.aero import Section
    from shmflow.aero.identification import Identification
    from shmflow.bridge import Bridge
    from shmflow.monitor.field_admittance import FieldStudy

Out = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Write the bridge file's entry, its tables and a plot."),
]

_PLOT = "admittance.html"


def admittance(
    path: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="time, u (with its mean), w, and lift, drag, moment per length."
        ),
    ],
    bridge_path: Annotated[
        Path, typer.Option("--bridge", metavar="BRIDGE", help="It gives the coefficients.")
    ],
    member: Annotated[str | None, typer.Option(metavar="NAME", help="By default the deck.")] = None,
    width: Annotated[
        float | None,
        typer.Option(metavar="M", callback=positive, help="The model's. By default the member's."),
    ] = None,
    air_density: Annotated[
        float | None,
        typer.Option(metavar="KG/M3", callback=positive, help="By default the bridge file's."),
    ] = None,
    attack: Annotated[
        float,
        typer.Option(metavar="DEG", min=-45, max=45, callback=finite, help="Positive nose-up."),
    ] = 0.0,
    probe_distance: Annotated[
        float,
        typer.Option(metavar="M", callback=finite, help="Upwind of the axis, to remove its lag."),
    ] = 0.0,
    bands: Annotated[int, typer.Option(min=2, max=100, help="In a decade of frequency.")] = 10,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Identify a section's six complex admittances from records of wind and forces."""
    from shmflow.aero.identification import identify_admittances
    from shmflow.bridge import load_bridge
    from shmflow.pipeline.section_records import read_section_test
    from shmflow.views.admittance import describe_tunnel
    from shmflow.views.admittance_entry import EntryWriter

    bridge = load_bridge(bridge_path)
    writer = EntryWriter(bridge_path, member or bridge.deck_name)
    section = _section(bridge, writer.member)
    test = read_section_test(path, width or section.width, air_density or bridge.model.air_density)
    try:
        test = replace(test, attack=attack, probe_distance=probe_distance)
        found = identify_admittances(test, section.coefficients, bands)
    except ValueError as error:
        raise ShmflowError(
            f"{path}: {str(error).rstrip('.')}. Check the records and options."
        ) from None
    if not found.admittances:
        reasons = " ".join(f"{name}: {why}." for name, why in found.refused.items())
        raise ShmflowError(f"{path}: no admittance can be identified. {reasons}")
    entry = writer.equivalent(found)
    answer = describe_tunnel(found)
    answer["equivalent_entry"] = entry
    if out:
        from shmflow.views.admittance_plot import write_tunnel_plot

        entry = writer.write({name: one.table() for name, one in found.admittances.items()}, out)
        answer["entry"] = entry
        write_tunnel_plot(found, path.name, out / _PLOT)
        note(f"Wrote the entry, its tables and {out / _PLOT}.")
    if as_json:
        say_json(answer)
    else:
        _say_tunnel(found)
        if entry:
            say(f"\n{writer.text(entry)}")
        if not out:
            note("--out FOLDER writes the complex admittances as tables, and a plot.")
    for warning in answer["warnings"]:
        note(f"warning: {warning}")


def field_admittance(
    bridge_path: BridgePath,
    location: StoreLocation = DEFAULT_STORE,
    since: Since = None,
    until: Until = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Find each mode's effective admittance in monitored wind, and propose a checked change."""
    from shmflow.bridge import load_bridge
    from shmflow.pipeline.field_admittance import study_admittance
    from shmflow.store import open_store
    from shmflow.views.admittance import describe_field
    from shmflow.views.admittance_entry import EntryWriter, require_unused

    bridge = load_bridge(bridge_path)
    _section(bridge, bridge.deck_name)
    if out:
        require_unused(out)
    with open_store(location, bridge=bridge) as store, progress_bar("Checking") as progress:
        require_bridge(store, bridge)
        study = study_admittance(store, bridge, *period(since, until), progress)
    answer, writer = describe_field(study), EntryWriter(bridge_path, bridge.deck_name)
    if out:
        from shmflow.views.admittance_plot import write_field_plot

        if study.proposal:
            tables = {"_".join(pair): table for pair, table in study.proposal.items()}
            answer["entry"] = writer.write(tables, out)
        out.mkdir(parents=True, exist_ok=True)
        write_field_plot(study, bridge.name, out / _PLOT)
        note(f"Wrote {'the entry, its tables and ' if study.proposal else ''}{out / _PLOT}.")
    if as_json:
        say_json(answer)
    else:
        _say_field(study)
        say(f"\n{answer['caveat']}")
        if "entry" in answer:
            say(f"\n{writer.text(answer['entry'])}")
    if study.proposal:
        remedy = "paste its entry into the bridge file" if out else "run again with --out FOLDER"
        note(f"The model is unchanged. To take up the proposal, {remedy}.")
    for warning in answer["warnings"]:
        note(f"warning: {warning}")


def _section(bridge: "Bridge", member: str) -> "Section":
    from shmflow.bridge.document import suggestion

    sections = bridge.model.sections
    if member not in sections:
        remedy = suggestion(member, sections) if sections else "List it under members."
        raise ShmflowError(f"the bridge file has no loaded member {member!r}. {remedy}")
    if sections[member].taps:
        raise ShmflowError(
            f"member {member!r} is described by taps, which have admittances of their own. "
            "Use a bridge file that gives it sectional coefficients."
        )
    return sections[member]


def _say_tunnel(found: "Identification") -> None:
    import numpy as np

    say(f"Modulus and phase at {found.test.speed:.3g} m/s, on a width of {found.test.width:g} m.")
    columns = [
        [
            f"{abs(value):.3f} {np.angle(value, deg=True):+4.0f}°" if resolved else "-"
            for value, resolved in zip(one.values, one.resolved, strict=True)
        ]
        for one in found.admittances.values()
    ]
    rows = zip(found.bands.frequency, found.reduced_frequency, *columns, strict=True)
    say_table(["Hz", "fB/U", *found.admittances], list(rows))


def _say_field(study: "FieldStudy") -> None:
    fitted, checked = (" to ".join(map(format_time, one)) for one in (study.fitted, study.checked))
    say(f"Fitted from {fitted}, and checked from {checked}.")
    for reason, count in study.left_out.items():
        say(f"Windows with a mode left out for {reason}: {count}")
    rows: list[list[str | float]] = []
    for name, one in study.modes.items():
        curves = (one.reduced_frequency, one.squared, one.low, one.high, one.in_file)
        rows += [[name, one.force or "mixed", *(c[end] for c in curves)] for end in (0, -1)]
    say_table(["mode", "force", "fB/U", "squared", "low", "high", "in the file"], rows)
    say()
    for force, check in study.checks.items():
        say(check.in_words(force))
