"""Turbulence: statistics and spectra of a record, and the wind field over a bridge."""

from shmflow.wind.coherence import CoherenceFit, Pair, fit_coherence
from shmflow.wind.field import Station, WindField, model_spectra, von_karman_spectra
from shmflow.wind.fitting import SpectrumFit, fit_spectrum
from shmflow.wind.geometry import direction_and_inclination, wind_axes, yaw_angle
from shmflow.wind.periodogram import Periodogram, periodogram
from shmflow.wind.shear import FittedShear, KaimalShear, MeasuredShear, fit_shear
from shmflow.wind.spectra import COMPONENTS, Kaimal, MeasuredSpectrum, Panofsky, Spectrum, VonKarman
from shmflow.wind.statistics import WindStatistics, fluctuations, gust_speed, wind_statistics

__all__ = [
    "COMPONENTS",
    "CoherenceFit",
    "FittedShear",
    "Kaimal",
    "KaimalShear",
    "MeasuredShear",
    "MeasuredSpectrum",
    "Pair",
    "Panofsky",
    "Periodogram",
    "Spectrum",
    "SpectrumFit",
    "Station",
    "VonKarman",
    "WindField",
    "WindStatistics",
    "direction_and_inclination",
    "fit_coherence",
    "fit_shear",
    "fit_spectrum",
    "fluctuations",
    "gust_speed",
    "model_spectra",
    "periodogram",
    "von_karman_spectra",
    "wind_axes",
    "wind_statistics",
    "yaw_angle",
]
