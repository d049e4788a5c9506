"""Pressures summed to the section's drag, lift and moment: Zhu (2014), eqs. 3.7 to 3.14."""

from dataclasses import dataclass

import numpy as np

from shmflow.aero.pressures.measurement import Run, SectionModel
from shmflow.aero.pressures.spectra import Grid, Gusts, quasi_steady
from shmflow.aero.taps import Plate, TappedSection
from shmflow.arrays import BoolArray, FloatArray

__all__ = ["FORCES", "Sectional", "integrate", "modelled_spectra", "slopes_of"]

FORCES = ("drag", "lift", "moment")


@dataclass(frozen=True)
class Sectional:
    """The coefficients of FORCES, in wind axes, on the width and the moment's on its square."""

    means: FloatArray  # angles x forces
    slopes: FloatArray  # per radian
    rms: FloatArray  # at the analysed angle, as are the rest
    spectra: FloatArray  # forces x lines
    admittance: FloatArray  # |χ|², taken as the same for u and w


def slopes_of(values: FloatArray, angles: FloatArray) -> FloatArray:
    """Per radian, along the first axis: central differences, and one-sided at the ends."""
    return np.gradient(values, np.radians(angles), axis=0)


def force_weights(model: SectionModel, attack: float) -> FloatArray:
    """Forces x taps: what a pressure coefficient of 1 adds to each."""
    along_y, along_z = -model.normals.T * model.lengths / model.width
    y, z = model.places.T / model.width
    cos, sin = np.cos(np.radians(attack)), np.sin(np.radians(attack))
    drag, lift = cos * along_y + sin * along_z, cos * along_z - sin * along_y
    return np.array([drag, lift, z * along_y - y * along_z])


def integrate(
    model: SectionModel,
    angles: FloatArray,
    cp: FloatArray,
    run: Run,
    usable: BoolArray,
    spectra_on: tuple[Grid, Gusts],
) -> Sectional:
    """``cp`` is angles x taps. ``run`` is the analysed one, and ``usable`` its sound channels."""
    grid, gusts = spectra_on
    means = np.array([force_weights(model, one) @ row for one, row in zip(angles, cp, strict=True)])
    slopes, place = slopes_of(means, angles), angles.tolist().index(run.attack)
    # Only the most complete strips: a neighbour standing in is more coherent than the tap was.
    counts, taps = usable.sum(axis=1), range(len(model.taps))
    weights = force_weights(model, run.attack)
    forces = np.array(
        [
            weights @ run.cp[strip, [model.stand_in(tap, usable[strip]) for tap in taps]]
            for strip in np.flatnonzero(counts == counts.max())
        ]
    )
    spectra = np.array([grid.spectrum(forces[:, force]) for force in range(len(FORCES))])
    drag, lift, _ = means[place]
    by_w = slopes[place] + [-lift, drag, 0.0]
    steady = [
        quasi_steady(gusts.amplitudes(*pair)) for pair in zip(means[place], by_w, strict=True)
    ]
    rms = np.sqrt(forces.var(axis=-1).mean(axis=0))
    return Sectional(means, slopes, rms, spectra, spectra / steady)


def modelled_spectra(
    model: SectionModel, section: TappedSection, reduced: FloatArray, gusts: Gusts
) -> FloatArray:
    """Forces x lines, as the fitted taps give them back with their plates unrelated (eq. 4.5)."""
    weights, total = force_weights(model, section.attack), np.zeros((len(FORCES), reduced.size))
    for name in dict.fromkeys(model.plates):
        on = np.flatnonzero(np.array(model.plates) == name)
        taps, plate = [section.taps[tap] for tap in on], section.plates.get(name, Plate())
        apart = model.distances()[np.ix_(on, on)][..., None] / model.width
        by_gust = np.stack([gusts.amplitudes(tap.cp, tap.cp_slope) for tap in taps], axis=1)
        # As in the prediction, the signature part does not take the gusts' signs.
        unsigned, offset = np.sqrt(quasi_steady(by_gust))[None], np.abs(reduced - section.shedding)
        for form, peaks, frequency, amplitudes in (
            (plate.incident, [tap.incident for tap in taps], reduced, by_gust),
            (plate.signature, [tap.signature for tap in taps], offset, unsigned),
        ):
            coherence = np.where(apart > 0, form.root(apart * frequency), 1.0)
            gain = np.sqrt([peak.squared(reduced) if peak else 0 * reduced for peak in peaks])
            loads = weights[:, None, on, None] * amplitudes * gain
            total += np.einsum("fgil,ijl,fgjl->fl", loads, coherence, loads)
    return total
