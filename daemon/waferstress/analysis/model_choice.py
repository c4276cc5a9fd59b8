"""Which model gives a film's stress, and what is to be said against the result of that model."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from waferstress.analysis.bow.assessment import Bow, as_a_piece, bow_of
from waferstress.analysis.bow.plate import Loads, plate_loads
from waferstress.analysis.checks import limits
from waferstress.analysis.checks.plausibility import implausible_stress, implausible_thickness
from waferstress.analysis.checks.scans import ScanChecks
from waferstress.analysis.stress.bending import NEGLIGIBLE
from waferstress.analysis.stress.plate import obstacle
from waferstress.analysis.stress.stoney import stoney_factor
from waferstress.analysis.values import Curvature, Field, LocalThickness
from waferstress.inputs import Caution, Inputs, Model

_UNEVEN = 0.05
"""Stoney's formula misses two fifths of a variation, so dividing by a thickness this far off its mean errs by 2%."""
_COARSE = 8
"""The degree of a plate model that only sizes a warning."""


class ModelChoice:
    """Each check is made once, whether the choice of `auto` or the warnings ask for it first."""

    def __init__(self, curvature: Curvature, inputs: Inputs, thickness: LocalThickness | None) -> None:
        self.curvature, self.inputs = curvature, inputs
        self._uneven = thickness is not None and np.abs(thickness.at_points / thickness.mean - 1).max() > _UNEVEN
        self._scans = ScanChecks(curvature, inputs, stoney_factor(inputs))
        self._mistyped = implausible_thickness(inputs)
        self._piece = as_a_piece(curvature, inputs)
        self._bow = None if self._mistyped else bow_of(*(self._piece or (curvature, inputs)))

    @cached_property
    def model(self) -> Model:
        """`auto` takes `plate` only where it applies, and Stoney's formula is materially off."""
        if self.inputs.model == "auto":
            wanted = self._piece is None and (
                self._uneven or limits.stretches(self._bow) or any(self._faults_of_stoney(advice=""))
            )
        else:
            wanted = self.inputs.model == "plate"
        return "plate" if wanted and self._obstacle is None else "stoney"

    @property
    def bow_to_allow_for(self) -> Bow | None:
        """The bow that the model takes into account. The size of a piece is only a guess."""
        return self._bow if self.model == "plate" and self._piece is None else None

    @property
    def allows_for_thickness(self) -> bool:
        """Whether the model takes the film's thickness into account. On a thin film and a small bow none does."""
        h, t = self.inputs.substrate_thickness, self.inputs.film_thickness
        if self.model != "plate" or h is None or t is None:
            return False
        return self._bow is not None or t / h >= NEGLIGIBLE

    def warnings(self, stress: Field | None, loads: Loads | None) -> Iterator[Caution | None]:
        """Each check's warning, or None. A cause is told without its effects, which would mislead the operator."""
        if self.inputs.model == "plate" and self._obstacle:
            yield Caution("plate_not_applicable", f"The stoney model was used, not plate, because {self._obstacle}.")
        mismatch = self._scans.mismatch
        unchanged = None if mismatch else self._scans.below_noise
        yield from (mismatch, self._mistyped, unchanged)
        if not mismatch and not unchanged:
            yield self._scans.noisy_map
        if stress is not None and not unchanged:
            yield implausible_stress(stress.summary, self.inputs)
        if self.model == "plate":
            yield from self._faults_of_plate(loads)
        else:
            yield from self._faults_of_stoney(limits.use_plate(self._obstacle))
        if self._bow is not None and not unchanged:
            mean_load = loads.field.summary.mean if loads and self.bow_to_allow_for else self._coarse_load
            yield limits.near_buckling(self._bow.share_of_buckling_load(mean_load))
        if (
            self._piece
            and self.inputs.wafer_diameter
            and not (self._mistyped or unchanged or limits.stretches(self._bow))
        ):
            yield limits.sample_size_unclear(
                bow_of(self.curvature, self.inputs), self.curvature.comparison, self.inputs
            )

    @cached_property
    def _obstacle(self) -> str | None:
        if self._piece and self.inputs.sample_size is not None:
            return "the scan does not fit on a sample of that size about x = y = 0. Check the size, or centre the scan"
        return obstacle(self.curvature, self.inputs)

    @cached_property
    def _coarse_load(self) -> float | None:
        """The film's mean load by a coarse plate, where stretching matters and the scan allows one."""
        if not limits.stretches(self._bow) or self._piece or self._obstacle:
            return None
        return plate_loads(self.curvature, self.inputs, self._bow, _COARSE).field.summary.mean

    def _faults_of_stoney(self, advice: str) -> Iterator[Caution | None]:
        stretched = limits.large_deflection(self._bow, advice, self._coarse_load)
        yield stretched
        if not self._mistyped:
            yield limits.thick_film(self.inputs, advice)
        # A wafer that stretches curves unevenly even under an even film.
        if not stretched and not self._scans.mismatch and not self._scans.below_noise:
            yield self._scans.stoney_biased

    def _faults_of_plate(self, loads: Loads | None) -> Iterator[Caution | None]:
        if loads is not None and not loads.settled:
            yield limits.plate_unsettled()
        if self._piece is not None:
            yield limits.large_deflection(self._bow, "Give --sample-size, so that the plate model can allow for this.")
        if not self._mistyped:
            yield limits.stiff_film(self.inputs)
        yield self._scans.partial_scan
