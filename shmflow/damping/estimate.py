"""What identification returns: the numbers, or the reason that there are none."""

from dataclasses import dataclass
from enum import StrEnum
from math import nan


class Reason(StrEnum):
    """Why a mode was left empty."""

    NO_DATA = "no data"
    NOT_OBSERVED = "not observed"
    OUT_OF_BAND = "out of band"
    TOO_SHORT = "too short"
    NOT_EXCITED = "not excited"
    NOT_SEPARATED = "not separated"
    HARMONIC = "harmonic"
    CHANGING = "changing"
    MODE_MIXING = "mode mixing"
    POOR_FIT = "poor fit"


class NotIdentifiedError(Exception):
    """Raised by any step to give up on one mode. It never leaves this package."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason.value)
        self.reason = reason


@dataclass(frozen=True)
class ModeEstimate:
    """One mode's natural frequency (Hz) and total damping ratio, with 90 % intervals.

    When the mode is not identified every number is NaN and `reason` is a value of `Reason`.
    """

    frequency: float = nan
    frequency_low: float = nan
    frequency_high: float = nan
    damping: float = nan
    damping_low: float = nan
    damping_high: float = nan
    amplitude: float = nan  # RMS of the resonant part of the modal coordinate
    duration: float = nan  # seconds of data used
    reason: str = ""

    @property
    def identified(self) -> bool:
        return not self.reason
