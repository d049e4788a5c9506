"""A wind described on the command line."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from shmflow.cli.options import positive, ratios
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.wind import WindField

Triple = tuple[float, float, float]
Form = Literal["von-karman", "kaimal", "panofsky"]

Speed = Annotated[
    float, typer.Option(metavar="U", max=300, callback=positive, help="At mid-deck, in m/s.")
]
Intensity = Annotated[
    Triple | None, typer.Option(metavar="IU IV IW", callback=ratios, help="Turbulence, as ratios.")
]
Scales = Annotated[
    Triple | None,
    typer.Option(metavar="LU LV LW", callback=positive, help="Integral scales, in m."),
]
SpectrumForm = Annotated[
    Form, typer.Option("--spectrum", help="Panofsky's is for w, with Kaimal's for u and v.")
]
Measured = Annotated[
    Path | None,
    typer.Option("--wind-spectra", metavar="FILE.csv", help="Measured ones, in place of a form."),
]
FrictionVelocity = Annotated[
    float | None,
    typer.Option(metavar="M/S", callback=positive, help="Adds Kaimal's u-w cross-spectrum."),
]


@dataclass(frozen=True)
class DesignWind:
    speed: float
    direction: float
    inclination: float
    intensity: Triple | None
    scales: Triple | None
    form: Form
    measured: Path | None
    friction_velocity: float | None

    def over(self, bridge: "Bridge") -> "WindField":
        from shmflow.bridge.wind_table import read_wind_spectra
        from shmflow.wind import KaimalShear, Spectrum, Station, model_spectra

        spectra: tuple[Spectrum, ...]
        if self.measured and not (self.intensity or self.scales):
            spectra, measured_shear = read_wind_spectra(self.measured, bridge.band)
        elif self.intensity and self.scales and not self.measured:
            spectra = model_spectra(self.form, self.speed, self.intensity, self.scales)
            measured_shear = None
        else:
            raise ShmflowError("give either --intensity and --scales, or --wind-spectra.")
        x, _, height = bridge.midspan
        shear = None
        if self.friction_velocity:
            if height <= 0 or measured_shear:
                raise ShmflowError(
                    "--friction-velocity needs the shapes' z to be heights above the water, "
                    "and no cross-spectrum in --wind-spectra. Leave it out."
                )
            shear = KaimalShear(self.friction_velocity, height, self.speed, spectra[0], spectra[2])
        station = Station(self.speed, spectra, x, height, shear or measured_shear)
        return bridge.wind_field(self.direction, self.inclination, [station])
