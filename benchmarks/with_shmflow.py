"""The benchmark's deck, solved by shmflow."""

import numpy as np

from benchmarks import deck
from shmflow.aero import AngleGrid, DerivativeTable, LinearCoefficients, Section
from shmflow.buffeting import AeroelasticModel, FrequencyGrid, Response, predict_response
from shmflow.signals import Band
from shmflow.structure import Member, ModalModel, Readout
from shmflow.wind import Station, WindField, model_spectra, wind_axes


def build_model(node_count: int = deck.NODES, mode_count: int = deck.MODES) -> AeroelasticModel:
    given = deck.make_deck(node_count, mode_count)
    names = tuple(f"M{number + 1}" for number in range(mode_count))
    members = {"deck": Member(given.nodes, given.shapes)}
    damping = np.full(mode_count, deck.DAMPING)
    structure = ModalModel(names, given.frequency, damping, given.mass, members)
    section = Section(deck.WIDTH, LinearCoefficients(**deck.COEFFICIENTS), _derivatives())
    return AeroelasticModel(structure, {"deck": section}, deck.AIR_DENSITY)


def predict(
    model: AeroelasticModel, speed: float, band: Band | None = None
) -> tuple[Response, np.ndarray]:
    """The timed job: the response, and the RMS of every freedom of every node.

    It is solved on the benchmark's frequencies or, given a band, on the automatic grid.
    """
    spectra = model_spectra("kaimal", speed, deck.INTENSITIES, deck.SCALES)
    station = Station(speed, spectra, height=deck.HEIGHT)
    wind = WindField(wind_axes(90 + deck.YAW, 0.0, 0.0), [station], deck.COHERENCE)
    response = predict_response(model, wind, band or FrequencyGrid.trapezoid(deck.FREQUENCY))
    shapes = model.structure.members["deck"].shapes
    gain = shapes.reshape(-1, shapes.shape[-1])
    variance = np.sum(gain @ response.modal_covariance * gain, axis=1)
    return response, np.sqrt(variance).reshape(-1, 6)


def spectra_at(model: AeroelasticModel, response: Response, node: int) -> np.ndarray:
    """Per Hz: motions × frequencies."""
    gain = model.structure.members["deck"].shapes[node, deck.MOTIONS]
    return response.readings(Readout.of_displacement(gain)).spectra


def _derivatives() -> DerivativeTable:
    reduced, table = deck.derivative_table()
    curves = {
        name: ((2 * np.pi * reduced, values * reduced**power),)
        for name, (power, values) in table.items()
    }
    return DerivativeTable(AngleGrid(), curves)
