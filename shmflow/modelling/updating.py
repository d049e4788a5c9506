"""Update an assembled model on measured frequencies and influence lines."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.errors import ShmflowError
from shmflow.modelling.frame import StructuralModel
from shmflow.modelling.measurements import LineSet
from shmflow.modelling.responses import Displacement
from shmflow.structure import Member, ModalModel
from shmflow.structure.mode_set import ModeSet
from shmflow.structure.objective import MeasuredLine, Objective
from shmflow.structure.pairing import Pairing, pair_modes
from shmflow.structure.updating import Range, Update, update_parameters

__all__ = ["Problem", "modes_reaching", "paired_modes"]

_LEAST_ASSURANCE = 0.5
# Modes are sought this far above the highest that is wanted, since updating reorders them.
_HEADROOM = 1.25
# No model is out by this factor. Such a measurement is in another unit, or of something else.
_ABSURD = 3.0


@dataclass(frozen=True)
class Problem:
    model: StructuralModel
    reference: ModalModel
    """The shapes that the names of the measured modes stand for."""
    frequencies: Mapping[str, float] = field(default_factory=dict)
    lines: Sequence[LineSet] = ()
    weights: tuple[float, float, float] = (0.3, 0.4, 0.3)

    @cached_property
    def objective(self) -> Objective:
        """A line's name is followed by its table's number where several tables have it."""
        uses, lines = Counter(name for one in self.lines for name in one.responses), {}
        for number, one in enumerate(self.lines, 1):
            for (name, response), values in zip(one.responses.items(), one.values, strict=True):
                moves = isinstance(response, Displacement)
                key = f"{name} ({number})" if uses[name] > 1 else name
                lines[key] = MeasuredLine("displacement" if moves else "strain", values)
        return Objective(self.frequencies, lines, self.weights)

    def with_measurements(
        self, frequencies: Mapping[str, float], lines: Sequence[LineSet] = ()
    ) -> "Problem":
        """The same model on other data. Runs that both need are made once."""
        other = replace(self, frequencies=frequencies, lines=lines)
        vars(other)["_runs"] = self._runs
        return other

    def outputs(self, values: Mapping[str, float]) -> FloatArray:
        model = cache(lambda: self.model.with_parameters(values))
        parts, state = [], tuple(values.items())
        if self.frequencies:
            key: Hashable = (state, tuple(self.frequencies))
            if key not in self._runs:
                modes = model().modes(self._count).structure
                self._runs[key] = modes.frequency[_pairing(self._measured, modes).index]
            parts.append(self._runs[key])
        for one in self.lines:
            responses = tuple(one.responses.values())
            key = (state, responses, one.member, one.x.tobytes(), one.lane)
            if key not in self._runs:
                self._runs[key] = model().influence(responses, one.member, one.x, one.lane).ravel()
            parts.append(self._runs[key])
        return np.concatenate(parts)

    def solve(self, ranges: Mapping[str, Range], accuracy: float = 0.005) -> Update:
        self._check()
        return update_parameters(self.outputs, ranges, self.objective, accuracy)

    @cached_property
    def _runs(self) -> dict[Hashable, FloatArray]:
        return {}

    @cached_property
    def _measured(self) -> ModalModel:
        whole = self.reference
        kept = [whole.names.index(name) for name in self.frequencies]
        members = {
            name: Member(one.nodes, one.shapes[..., kept]) for name, one in whole.members.items()
        }
        figures = (one[kept] for one in (whole.frequency, whole.damping, whole.mass))
        names, (frequency, damping, mass) = tuple(self.frequencies), figures
        return ModalModel(names, frequency, damping, mass, members)

    @cached_property
    def _count(self) -> int:
        return len(modes_reaching(self.model, self._measured).structure.names)

    def _check(self) -> None:
        pairing = paired_modes(self.model, self.reference)[1]
        if (lost := pairing.assurance < _LEAST_ASSURANCE).any():
            raise ShmflowError(
                f"{self.model.path} has no mode shaped like "
                f"{', '.join(np.array(self.reference.names)[lost])}. "
                "Give the model that the bridge file's modes came from."
            )
        misfit = self.objective.misfit(self.outputs({}))
        for name, error in (*misfit.frequency.items(), *misfit.amplitude.items()):
            if not 1 / _ABSURD < 1 - error < _ABSURD:
                raise ShmflowError(
                    f"{name}: the model gives {1 - error:.3g} times what was measured. Check its "
                    "sign, place and unit: Hz, or strain or metres for one newton downward."
                )


def modes_reaching(model: StructuralModel, reference: ModalModel) -> ModeSet:
    """Enough of the model's modes to hold all of the reference's, or as many as it has."""
    highest, modes = _HEADROOM * reference.frequency.max(), model.modes(len(reference.names))
    while modes.structure.frequency[-1] < highest:
        count = len(modes.structure.names)
        try:
            modes = model.modes(count + max(2, count // 4))
        except ShmflowError:
            break
    return modes


def paired_modes(model: StructuralModel, reference: ModalModel) -> tuple[ModeSet, Pairing]:
    """The model's modes with the reference's names, order, signs, sizes, damping and members."""
    modes = modes_reaching(model, reference)
    for name in (name for name in reference.members if name not in modes.structure.members):
        raise ShmflowError(f"{model.path} has no member {name!r}, as the bridge has. Add it.")
    pairing = _pairing(reference, modes.structure)
    stresses = {name: one[pairing.index] * pairing.scale for name, one in modes.stresses.items()}
    members = {name: modes.structure.members[name] for name in reference.members}
    return ModeSet(pairing.applied(replace(modes.structure, members=members)), stresses), pairing


def _pairing(reference: ModalModel, modes: ModalModel) -> Pairing:
    try:
        return pair_modes(reference, modes)
    except ValueError as error:
        raise ShmflowError(f"{error}. Give the model that the bridge's modes came from.") from None
