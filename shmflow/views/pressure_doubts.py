"""What a pressure analysis left out, borrowed or could not settle, in words."""

from collections.abc import Iterable, Iterator

import numpy as np

from shmflow.aero.pressures import FORCES, Analysis

# In passages, B/U. With fewer, a fitted sharpness or decay is often more than 15 % off.
_AMPLE_RECORD = 1500
_MOST_MISFIT = 0.2
_MOST_OPEN_OUTLINE = 0.05
_MOST_FREQUENCY_SPREAD = 0.1
_LARGEST_INCIDENT_HEIGHT = 50


def doubts(found: Analysis) -> list[str]:
    checks = _faults, _record, _peaks, _span, _chord, _sums
    return [text for check in checks for text in check(found)]


def _about(found: Analysis, taps: Iterable[int], text: str) -> Iterator[str]:
    if names := [found.model.taps[tap] for tap in sorted(taps)]:
        yield f"{'tap' if len(names) == 1 else 'taps'} {', '.join(names)}: {text}"


def _faults(found: Analysis) -> Iterator[str]:
    model = found.model
    for angle, faults in found.faults.items():
        for channel, why in sorted(faults.items()):
            yield f"{model.channel(*channel)} at {angle:g}° is {why}. It is left out."
    working = np.isin(range(len(model.taps)), list(found.taps))
    for tap in np.flatnonzero(~working).tolist():
        other = model.taps[model.stand_in(tap, working)]
        text = f"not fitted, since it works on no strip. Sums and the entry use {other}'s values."
        yield from _about(found, [tap], text)


def _record(found: Analysis) -> Iterator[str]:
    run, passage = found.run, found.model.width / found.run.speed
    if run.duration < _AMPLE_RECORD * passage:
        yield (
            f"the record is short, at {run.duration:.3g} s, so a sharpness or decay may be over "
            f"15 % off. Record for {_AMPLE_RECORD * passage:.3g} s or more."
        )
    if found.place in (0, found.angles.size - 1):
        yield f"the slopes at {run.attack:g}° are one-sided. Add a record beyond that angle."


def _peaks(found: Analysis) -> Iterator[str]:
    fits = {tap: parts.admittance for tap, parts in found.taps.items()}
    peaks = {tap: fit.signature for tap, fit in fits.items() if fit.signature}
    if found.shedding is None:
        yield (
            "no tap has a signature peak, so there is no signature part and no Strouhal number. "
            f"The records reach fB/U = {found.grid.reduced[-1]:.2g}."
        )
    shedding, step = found.shedding or np.inf, found.grid.step
    yield from _about(
        found,
        (
            t
            for t, peak in peaks.items()
            if abs(peak.centre / shedding - 1) > _MOST_FREQUENCY_SPREAD
        ),
        "the signature peak is not at the predominant frequency, on which its coherence is "
        "centred. If it is noise, narrow the search with --signature.",
    )
    yield from _about(
        found,
        (tap for tap, peak in peaks.items() if peak.sharpness**-0.5 < 2 * step),
        "the signature peak is narrower than the record resolves, so its height and sharpness "
        "are not to be trusted. Hum, or a model that vibrates, would look like this.",
    )
    yield from _about(
        found,
        (tap for tap, fit in fits.items() if abs(fit.rms_ratio - 1) > _MOST_MISFIT),
        f"the fitted admittance misses the pressure's RMS by over {_MOST_MISFIT:.0%}. See --plot.",
    )
    yield from _about(
        found,
        (tap for tap, fit in fits.items() if fit.incident.height > _LARGEST_INCIDENT_HEIGHT),
        "cp and its slope explain next to none of the pressure, so the admittance is very large "
        "and holds only at this angle. Take by_attack out of the entry.",
    )


def _span(found: Analysis) -> Iterator[str]:
    if not found.has_span.any():
        yield "no span-wise coherence was found, so the wind's own is used. It needs close strips."
    else:
        lacking = (tap for tap in found.taps if not found.has_span[tap])
        yield from _about(found, lacking, "no span-wise coherence; the nearest tap's is used.")
    signed = {tap: one.span[1] for tap, one in found.taps.items() if one.admittance.signature}
    yield from _about(
        found,
        (tap for tap, fit in signed.items() if not (fit and fit.related)),
        "the signature part shows no span-wise coherence, so it will move nothing in a prediction.",
    )
    spans = {tap: filter(None, one.span) for tap, one in found.taps.items()}
    yield from _about(
        found,
        (tap for tap, fits in spans.items() if any(f.related and not f.shows_decay for f in fits)),
        "span-wise coherence hardly falls between the strips, so its decay is not known well. "
        "Check --strips, or set them further apart.",
    )


def _chord(found: Analysis) -> Iterator[str]:
    signed = {found.model.plates[t] for t, one in found.taps.items() if one.admittance.signature}
    for name, fits in found.plates.items():
        for part, fit in zip(("incident", "signature"), fits, strict=True):
            if found.model.plates.count(name) < 2 or (part == "signature" and name not in signed):
                continue
            if fit is None:
                yield f"plate {name}: no two taps show the {part} part; full coherence is assumed."
            elif not fit.related:
                yield f"plate {name}: the {part} parts of its taps are unrelated."


def _sums(found: Analysis) -> Iterator[str]:
    model = found.model
    gap = float(np.linalg.norm(model.lengths @ model.normals)) / model.width
    if gap > _MOST_OPEN_OUTLINE:
        yield (
            f"the taps leave {gap:.0%} of the width open, so the sums are not the whole section's. "
            "Check the lengths and normals."
        )
    for force, rms, modelled in zip(FORCES, found.sectional.rms, found.modelled_rms(), strict=True):
        if abs(modelled - rms) > _MOST_MISFIT * rms:
            yield (
                f"the fitted taps give {modelled / rms:.2f} times the measured RMS of the {force}. "
                "They take plates as unrelated, and taps as in phase. Try other plates."
            )
