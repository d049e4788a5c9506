"""Which inputs a prediction depends on most: Zhao et al. (2020), eqs. 16 and 17."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from shmflow.aero import Admittance, Derivatives, Flow, Section, TapCoefficients, TappedSection
from shmflow.arrays import BoolArray, ComplexArray, FloatArray
from shmflow.buffeting.model import AeroelasticModel
from shmflow.buffeting.solver import UnstableError, predict_response
from shmflow.buffeting.tap_forces import PARTS, Part
from shmflow.signals import Band
from shmflow.structure import Readout
from shmflow.wind import COMPONENTS, Spectrum, WindField

_Case = tuple[AeroelasticModel, WindField]
_Change = Callable[[float], _Case]


@dataclass(frozen=True)
class Sensitivity:
    inputs: tuple[str, ...]
    rms: FloatArray
    """Of each reading, with no input changed."""
    change: FloatArray
    """Inputs × readings: half the difference between one deviation up and one down (eq. 17)."""

    @property
    def index(self) -> FloatArray:
        """Inputs × readings, signed. For each reading the squares sum to 1 (eq. 16)."""
        total = np.linalg.norm(self.change, axis=0)
        return self.change / np.where(total > 0, total, np.inf)


def find_sensitivity(
    model: AeroelasticModel,
    wind: WindField,
    band: Band,
    readout: Readout,
    variation: float = 0.05,
    progress: Callable[[int, int], None] | None = None,
) -> Sensitivity:
    """Vary each input in turn by ``variation`` of itself, all else held: the spectra, for speed."""

    def rms(case: _Case) -> FloatArray:
        return predict_response(*case, band).readings(readout).rms

    unchanged = rms((model, wind))
    changes = dict((*_wind_changes(model, wind), *_model_changes(model, wind)))
    differences = []
    for name, change in changes.items():
        try:
            differences.append((rms(change(1 + variation)) - rms(change(1 - variation))) / 2)
        except UnstableError as error:
            message = f"with {name} changed by {variation:.0%}, {error}"
            raise UnstableError(message, error.modes) from None
        if progress:
            progress(len(differences), len(changes))
    return Sensitivity(tuple(changes), unchanged, np.array(differences))


def _wind_changes(model: AeroelasticModel, wind: WindField) -> Iterator[tuple[str, _Change]]:
    def speed(factor: float) -> _Case:
        stations = [replace(one, speed=one.speed * factor) for one in wind.stations]
        return model, replace(wind, stations=stations)

    def spectrum(component: int, factor: float) -> _Case:
        stations = []
        for station in wind.stations:
            spectra: list[Spectrum] = list(station.spectra)
            spectra[component] = _ScaledSpectrum(spectra[component], factor)
            stations.append(replace(station, spectra=spectra))
        return model, replace(wind, stations=stations)

    def coherence(component: int, factor: float) -> _Case:
        factors = np.where(np.arange(3) == component, factor, 1.0)
        return model, replace(
            wind, coherence=(factors[:, None] * np.array(wind.coherence)).tolist()
        )

    yield "wind.speed", speed
    for index, name in enumerate(COMPONENTS):
        yield f"wind.spectrum_{name}", partial(spectrum, index)
        yield f"wind.decay_{name}", partial(coherence, index)


def _model_changes(model: AeroelasticModel, wind: WindField) -> Iterator[tuple[str, _Change]]:
    def mode(quantity: str, index: int, factor: float) -> _Case:
        values = getattr(model.structure, quantity).copy()
        values[index] *= factor
        return replace(model, structure=replace(model.structure, **{quantity: values})), wind

    def member(name: str, change: Callable[[float], Section], factor: float) -> _Case:
        return replace(model, sections={**model.sections, name: change(factor)}), wind

    yield (
        "air_density",
        lambda factor: (replace(model, air_density=model.air_density * factor), wind),
    )
    for index, name in enumerate(model.structure.names):
        for quantity in ("frequency", "damping", "mass"):
            yield f"{name}.{quantity}", partial(mode, quantity, index)
    for name, section in model.sections.items():
        for label, change in _section_changes(section):
            yield f"{name}.{label}", partial(member, name, change)


def _section_changes(section: Section) -> Iterator[tuple[str, Callable[[float], Section]]]:
    def coefficient(name: str, factor: float) -> Section:
        return replace(section, coefficients=section.coefficients.scaled(name, factor))

    def admittance(force: str, factor: float) -> Section:
        keys: list[tuple[str, str]] = [(force, component) for component in COMPONENTS]
        scaled = {key: _ScaledAdmittance(section.admittances.get(key), factor) for key in keys}
        return replace(section, admittances={**section.admittances, **scaled})

    def derivative(derivatives: Derivatives, name: str, factor: float) -> Section:
        return replace(section, derivatives=_ScaledDerivatives(derivatives, name, factor))

    if not section.taps:  # taps fix the section's size themselves
        yield "width", lambda factor: replace(section, width=section.width * factor)
    inputs = section.coefficients.inputs
    for name in inputs:
        yield name, partial(coefficient, name)
    yield from _tap_changes(section, section.taps) if section.taps else ()
    for force in () if section.taps else ("drag", "lift", "moment"):
        if force != "moment" or {"moment", "moment_slope"} & set(inputs):
            yield f"admittance_{force}", partial(admittance, force)
    if section.derivatives:
        for name in sorted(section.derivatives.names):
            yield name, partial(derivative, section.derivatives, name)


def _tap_changes(
    section: Section, taps: TapCoefficients
) -> Iterator[tuple[str, Callable[[float], Section]]]:
    def pressures(part: Part, name: str, factor: float) -> Section:
        changed = _scaled_taps(taps.section, part, name, factor)
        return replace(section, coefficients=replace(taps, section=changed))

    for part in PARTS if any(tap.signature for tap in taps.section.taps) else PARTS[:1]:
        for name in ("admittance", "span_decay", "chord_decay"):
            yield f"{part}_{name}", partial(pressures, part, name)


def _scaled_taps(section: TappedSection, part: Part, name: str, factor: float) -> TappedSection:
    def scaled(holder: Any, key: str, quantity: str, by: float) -> Any:
        form = getattr(holder, key)
        changed = form and replace(form, **{quantity: getattr(form, quantity) * by})
        return replace(holder, **{key: changed})

    if name == "chord_decay":
        plates = {key: scaled(one, part, "decay", factor) for key, one in section.plates.items()}
        return replace(section, plates=plates)
    change = (
        (part, "height", factor**2) if name == "admittance" else (f"{part}_span", "decay", factor)
    )
    return replace(section, taps=tuple(scaled(tap, *change) for tap in section.taps))


@dataclass(frozen=True)
class _ScaledSpectrum:
    spectrum: Spectrum
    factor: float

    def __call__(self, frequency: FloatArray) -> FloatArray:
        return self.factor * self.spectrum(frequency)


@dataclass(frozen=True)
class _ScaledAdmittance:
    admittance: Admittance | None
    factor: float

    def __call__(self, reduced: FloatArray) -> FloatArray | ComplexArray:
        return self.factor * (
            self.admittance(reduced) if self.admittance else np.ones_like(reduced)
        )


@dataclass(frozen=True)
class _ScaledDerivatives:
    derivatives: Derivatives
    name: str
    factor: float

    @property
    def names(self) -> frozenset[str]:
        return self.derivatives.names

    def values(self, frequency: FloatArray, flow: Flow, width: float) -> Mapping[str, FloatArray]:
        values = self.derivatives.values(frequency, flow, width)
        return {
            name: one * (self.factor if name == self.name else 1) for name, one in values.items()
        }

    def out_of_range(self, flow: Flow) -> str:
        return self.derivatives.out_of_range(flow)

    def covers(self, frequency: FloatArray, flow: Flow, width: float) -> BoolArray:
        return self.derivatives.covers(frequency, flow, width)
