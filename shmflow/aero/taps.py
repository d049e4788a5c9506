"""A section described by pressure taps round its outline, after Zhu (2014), chapters 3 and 4.

**Axes.** Section axes, at full scale, in metres, from the member's axis: ``y`` points downwind
across the width and ``z`` up. Wind from the other side sees the mirror image. The angle of attack
is positive when the wind rises. Throughout, n = fB/U, on the section's whole width B.

**Signs.** A pressure coefficient is on ½ρU² and positive when it pushes on the surface. The normal
points out of the body, so a tap's force per length of member is -½ρU² × cp × length × normal. Its
nose-up moment is z × (force along y) - y × (force along z).

**Spectra.** A tap's pressure has two unrelated parts, incident and signature. Each has the spectrum
(½ρU)² × (4 cp² S_u + cp_slope² S_w) × |χ|², with its own :class:`Peak` for |χ|².

**In a bridge file** a member has ``taps`` in place of ``coefficients`` and ``admittance``::

    members:
      deck:
        width: 53.3
        taps:
          table: deck-taps.csv
          attack: 0              # degrees at which cp and cp_slope hold; 0 if left out
          shedding: 2.9          # fB/U of the signature turbulence; needed if any tap has some
          plates:                # chord-wise coherence; full where left out
            windward-top:
              incident: {peak: 0.9, decay: 12}
              signature: {peak: 0.5, decay: 20}
          by_attack: deck-cp.csv # optional: tap, attack (degrees), cp, cp_slope
          shapes: deck-taps-shapes.csv  # optional: mode, tap, x, uy, uz; else sections are rigid

``table`` has a row for each tap. A group of optional cells is given whole or left empty:

- ``tap``: its name. ``plate`` (optional): pressures on different plates are unrelated.
- ``y``, ``z``, ``length`` (m of outline), ``normal_y``, ``normal_z``.
- ``cp``, ``cp_slope`` (per radian).
- ``incident_height``, ``incident_sharpness``, ``incident_centre``: empty for |χ|² = 1.
- ``signature_height``, ``signature_sharpness``, ``signature_centre``: empty for none.
- ``incident_span_peak``, ``incident_span_decay``: empty in every row for the wind's own coherence.
- ``signature_span_peak``, ``signature_span_decay``: empty where the signature part is unrelated
  along the span, so that it moves nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from shmflow.arrays import FloatArray

__all__ = ["ONE_PLATE", "Coherence", "Peak", "Plate", "Tap", "TappedSection"]

ONE_PLATE = "all"
"""The plate of a tap that names none."""


@dataclass(frozen=True)
class Peak:
    """|χ|² = height / (1 + sharpness (n - centre)²): one term of Zhu's eq. 3.28.

    Height and sharpness are not negative. The default is quasi-steady.
    """

    height: float = 1.0
    sharpness: float = 0.0
    centre: float = 0.0

    def squared(self, reduced: FloatArray) -> FloatArray:
        return self.height / (1 + self.sharpness * (reduced - self.centre) ** 2)


@dataclass(frozen=True)
class Coherence:
    """Root coherence = peak × exp(-decay × K) between two different points: eqs. 3.21 and 4.7.

    For points Δ apart, K is fΔ/U for the incident part and |f - fₛ|Δ/U for the signature part,
    where fₛ is the shedding frequency. Span-wise, Δ lies along the member; chord-wise, it is the
    straight distance between two taps. The peak is from 0 to 1 and the decay is not negative.
    """

    peak: float = 1.0
    decay: float = 0.0

    def root(self, reduced_distance: FloatArray) -> FloatArray:
        return self.peak * np.exp(-self.decay * reduced_distance)


@dataclass(frozen=True)
class Plate:
    """The chord-wise coherence of the taps on one plate. The default is full coherence."""

    incident: Coherence = Coherence()
    signature: Coherence = Coherence()


@dataclass(frozen=True)
class Tap:
    """One line of the surface, along the member."""

    name: str
    y: float
    z: float
    length: float
    """Of the outline that it stands for."""
    normal: tuple[float, float]
    """The unit vector out of the body: y, z."""
    cp: float
    cp_slope: float
    """Per radian of attack."""
    plate: str = ONE_PLATE
    incident: Peak = Peak()
    signature: Peak | None = None
    incident_span: Coherence | None = None
    """None, at every tap or at none, for the wind's own coherence."""
    signature_span: Coherence | None = None
    by_attack: tuple[tuple[float, float, float], ...] = ()
    """Rows of rising attack in degrees, cp and cp_slope, which replace the two values above."""


@dataclass(frozen=True)
class TappedSection:
    taps: tuple[Tap, ...]
    plates: Mapping[str, Plate] = field(default_factory=dict)
    """By name. One that is left out is fully coherent."""
    shedding: float = 0.0
    """fₛB/U: the Strouhal number on the width."""
    attack: float = 0.0
    """The angle, in degrees, at which the taps' cp and cp_slope hold."""
