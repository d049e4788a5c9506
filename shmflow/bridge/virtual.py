"""Virtual sensors: a force, stress or motion that is worked out from the real sensors."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge.document import Document, Key, suggestion
from shmflow.bridge.sensors import MotionSensor, point_by_deck
from shmflow.bridge.units import SI_UNITS
from shmflow.bridge.virtual_schema import ModalSpec, RegressionSpec
from shmflow.buffeting import AeroelasticModel
from shmflow.structure import ModalModel, Readout

_SECTION = "virtual_sensors"


@dataclass(frozen=True, kw_only=True)
class VirtualSensor(MotionSensor):
    """It reads no column, and is never among a bridge's ``motion_sensors``.

    Its ``zero`` is None if it rests on an accelerometer: it then has only what lies in the band.
    """

    inputs: tuple[str, ...]
    """The motion sensors that it is worked out from."""
    regression: RegressionSpec | None
    """None for a modal combination."""

    @property
    def method(self) -> str:
        return "regression" if self.regression else "modal"


def build_virtual_sensor(
    document: Document,
    name: str,
    spec: RegressionSpec | ModalSpec,
    model: AeroelasticModel,
    sensors: Mapping[str, MotionSensor],
) -> VirtualSensor:
    key, structure = (_SECTION, name), model.structure
    _require(document, (*key, "per_mode"), spec.per_mode or (), structure.names, "mode")
    if isinstance(spec, RegressionSpec):
        inputs = _regression_inputs(document, key, spec, structure, sensors)
        gain = np.sum(
            [
                factor * displacement_gain(sensors[one], structure)
                for one, factor in spec.terms.items()
            ],
            axis=0,
        )
    else:
        inputs = _modal_inputs(document, key, spec, sensors)
    if spec.per_mode:
        gain = np.array([spec.per_mode.get(mode, 0.0) for mode in structure.names])
    return VirtualSensor(
        name=name,
        kind="virtual",
        quantity=spec.quantity,
        channels=(),
        unit=SI_UNITS[spec.quantity],
        factor=1.0,
        position=None if spec.x is None else point_by_deck(model, spec.x, spec.y, spec.z),
        rate=None,
        plausible=None,
        axis="",
        zero=None if any(sensors[one].zero is None for one in inputs) else 0.0,
        readout=Readout.of_displacement(gain),
        noise=0.0,
        inputs=inputs,
        regression=spec if isinstance(spec, RegressionSpec) else None,
    )


def displacement_gain(sensor: MotionSensor, structure: ModalModel) -> FloatArray:
    """Of each mode. An accelerometer is integrated twice, its tilt at the mode's own frequency."""
    readout = sensor.readout
    if sensor.quantity != "acceleration":
        return readout.displacement_gain[0]
    tilt = readout.displacement_gain[0] / structure.circular_frequency**2
    return readout.acceleration_gain[0] - tilt


def _regression_inputs(
    document: Document,
    key: Key,
    spec: RegressionSpec,
    structure: ModalModel,
    sensors: Mapping[str, MotionSensor],
) -> tuple[str, ...]:
    _require(document, (*key, "terms"), spec.terms, sensors, "real motion sensor")
    _require(document, (*key, "participation"), spec.participation, spec.terms, "term")
    for name, modes in spec.participation.items():
        _require(document, (*key, "participation", name), modes, structure.names, "mode")
    if spec.intercept and any(sensors[name].zero is None for name in spec.terms):
        problem = "an accelerometer gives no mean, so neither can this sensor. Remove it"
        raise document.fault((*key, "intercept"), problem)
    return tuple(spec.terms)


def _modal_inputs(
    document: Document, key: Key, spec: ModalSpec, sensors: Mapping[str, MotionSensor]
) -> tuple[str, ...]:
    """By default not mixed kinds, which have their own loggers and delays."""
    _require(document, (*key, "inputs"), spec.inputs or (), sensors, "real motion sensor")
    if not sensors:
        raise document.fault(key, "there is no motion sensor to work it out from. Add some")
    accelerometers = [name for name, one in sensors.items() if one.kind == "accelerometer"]
    return tuple(dict.fromkeys(spec.inputs or accelerometers or sensors))


def _require(
    document: Document, key: Key, names: Iterable[str], known: Collection[str], what: str
) -> None:
    for name in (name for name in names if name not in known):
        remedy = suggestion(name, known) if known else "Add it"
        raise document.fault((*key, name), f"there is no {what} {name!r}. {remedy}")
