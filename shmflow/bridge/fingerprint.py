"""A short name for everything that a result depends on."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from shmflow.bridge.schema import BridgeSpec
from shmflow.buffeting import AeroelasticModel


def fingerprint(spec: BridgeSpec, model: AeroelasticModel) -> str:
    """Of what was understood, so that comments, layout and file names make no difference.

    Defaults are left out, so that a key added in a later release changes no fingerprint.
    """
    settings = spec.model_dump(
        exclude={"name", "modes", "shapes", "members"}, exclude_defaults=True
    )
    text = json.dumps([settings, _plain(model)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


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
