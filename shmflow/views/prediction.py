"""A prediction for one wind, as plain values in SI."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import SI_UNITS, Bridge
from shmflow.bridge.document import suggestion
from shmflow.buffeting import Response, predict_response
from shmflow.clock import WINDOW_SECONDS
from shmflow.errors import ShmflowError
from shmflow.structure import FREEDOMS, Member, Readout
from shmflow.wind import WindField


@dataclass(frozen=True)
class _Prediction:
    in_band: Response
    whole: Response
    """From one cycle a window upward. Slow gusts below the band add much to a displacement."""
    with_spectra: bool

    def figures(self, readout: Readout) -> dict[str, FloatArray]:
        in_band, whole = self.in_band.readings(readout), self.whole.readings(readout)
        minimum, maximum = whole.extremes()
        figures = {
            "rms": in_band.rms,
            "mean": in_band.mean,
            "total_rms": whole.rms,
            "peak_factor": whole.peak_factor(),
            "minimum": minimum,
            "maximum": maximum,
        }
        for name, part in self.in_band.parts().items():
            figures[f"{name}_rms"] = part.rms([readout])[0]
        return figures | ({"spectra": in_band.spectra} if self.with_spectra else {})


def describe_prediction(
    bridge: Bridge,
    wind: WindField,
    along: Sequence[str] = (),
    spectra: bool = False,
    stresses: Mapping[str, FloatArray] | None = None,
) -> dict[str, Any]:
    """What ``shmflow predict --json`` prints. Raises UnstableError if there is no response."""
    structure, sensors = bridge.structure, bridge.responses
    for name in set(along) - set(structure.members):
        raise ShmflowError(f"there is no member {name!r}. {suggestion(name, structure.members)}")
    response = bridge.predict(wind)
    yaw = round(float(np.degrees(np.arctan2(wind.axes[0, 0], abs(wind.axes[0, 1])))), 9) + 0.0
    whole = predict_response(bridge.model, wind, (1 / WINDOW_SECONDS, bridge.band[1]))
    prediction = _Prediction(response, whole, spectra)
    figures = prediction.figures(
        Readout.stacked([one.readout for one in sensors.values()], len(structure.names))
    )
    modes = zip(
        structure.names,
        response.modes.frequency,
        response.modes.damping,
        response.modal_mean,
        strict=True,
    )
    return {
        "stable": True,
        **{key: dict(zip(sensors, values, strict=True)) for key, values in figures.items()},
        **({"frequency": response.grid.frequency} if spectra else {}),
        "unit": {name: SI_UNITS[sensor.quantity] for name, sensor in sensors.items()},
        "modes": {
            name: {"frequency": frequency, "damping": damping, "mean": mean}
            for name, frequency, damping, mean in modes
        },
        "modal_covariance": response.modal_covariance,
        "along": {name: _along(prediction, structure.members[name]) for name in along},
        **({"stresses": _stresses(prediction, stresses)} if stresses else {}),
        "yaw": yaw,
        "band": bridge.band,
        "warnings": [*response.coverage.warnings, *yaw_warnings(bridge, yaw)],
        "fingerprint": bridge.fingerprint,
    }


def yaw_warnings(bridge: Bridge, yaw: float) -> list[str]:
    most = bridge.analysis.max_yaw
    return [f"The yaw is beyond {most:g}°, up to which the model is trusted."] * (abs(yaw) > most)


def _stresses(prediction: _Prediction, modal: Mapping[str, FloatArray]) -> dict[str, Any]:
    figures = prediction.figures(Readout.of_displacement(np.array(list(modal.values()))))
    return {key: dict(zip(modal, values, strict=True)) for key, values in figures.items()}


def _along(prediction: _Prediction, member: Member) -> dict[str, Any]:
    shapes = dict(zip(FREEDOMS, member.shapes.swapaxes(0, 1), strict=True))
    readouts = {"displacement": Readout.of_displacement, "acceleration": Readout.of_acceleration}
    return dict(zip("xyz", member.nodes.T, strict=True)) | {
        quantity: {name: prediction.figures(read(one)) for name, one in shapes.items() if one.any()}
        for quantity, read in readouts.items()
    }
