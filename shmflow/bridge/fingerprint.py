"""A short name for everything that a result depends on."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from shmflow.bridge.schema import BridgeSpec
from shmflow.bridge.sensor_schema import AnemometerSpec
from shmflow.buffeting import AeroelasticModel

_RESULT_KEYS = {
    "format",
    "bearing",
    "air_density",
    "band",
    "fatigue",
    "wind",
    "sensors",
    "virtual_sensors",
    "limits",
    "analysis",
}


@dataclasses.dataclass(frozen=True)
class Signatures:
    """Narrower fingerprints, so that a new limit or sensor does not void a baseline."""

    model: str
    sensors: Mapping[str, str]


def fingerprint(spec: BridgeSpec, model: AeroelasticModel) -> str:
    """Of what was understood, so that comments, layout and file names make no difference.

    Defaults are left out, so that a key added in a later release changes no fingerprint.
    """
    settings = spec.model_dump(include=_RESULT_KEYS, exclude_defaults=True)
    return _hash(settings, _plain(model))


def signatures(spec: BridgeSpec, model: AeroelasticModel) -> Signatures:
    settings = spec.model_dump(include={"bearing", "band", "wind"}, exclude_defaults=True)
    sensors = {
        name: sensor.model_dump(exclude={"rate", "range", "noise"}, exclude_defaults=True)
        for name, sensor in spec.sensors.items()
    }
    # Every prediction rests on the anemometers, so they belong to the model.
    winds = {
        name: one for name, one in sensors.items() if isinstance(spec.sensors[name], AnemometerSpec)
    }
    return Signatures(
        _hash(settings, winds, spec.analysis.damping, _plain(model)),
        {name: _hash(sensor) for name, sensor in sensors.items()},
    )


def _hash(*content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        fields = [(field, getattr(value, field.name)) for field in dataclasses.fields(value)]
        given = {field.name: _plain(one) for field, one in fields if one is not field.default}
        return [type(value).__name__, given]
    if isinstance(value, np.ndarray):
        return hashlib.sha256((value.astype("<f8") + 0.0).tobytes()).hexdigest()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value
