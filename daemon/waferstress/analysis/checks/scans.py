"""The warnings that are drawn from the two scans themselves."""

from dataclasses import dataclass
from functools import cached_property

from waferstress.analysis.checks.bias import stoney_biased
from waferstress.analysis.checks.detection import below_noise, noisy_map
from waferstress.analysis.checks.mismatch import pre_scan_mismatch
from waferstress.analysis.stress.plate import partial_scan
from waferstress.analysis.values import Curvature
from waferstress.inputs import Caution, Inputs


@dataclass(frozen=True, eq=False)
class ScanChecks:
    """Each check is made when it is first asked for, and gives None if all is well."""

    curvature: Curvature
    inputs: Inputs
    factor: float | None
    """The stress for a change of curvature of 1/m, if that is known."""

    @cached_property
    def mismatch(self) -> Caution | None:
        if self.inputs.assume_flat:
            return None
        return pre_scan_mismatch(self.curvature)

    @cached_property
    def below_noise(self) -> Caution | None:
        return below_noise(self.curvature.errors, self.inputs)

    @cached_property
    def noisy_map(self) -> Caution | None:
        return noisy_map(self.curvature)

    @cached_property
    def stoney_biased(self) -> Caution | None:
        if self.inputs.assume_flat:
            return None  # The bare wafer's own warp would pass for an uneven film.
        return stoney_biased(self.curvature, self.inputs, self.factor)

    @cached_property
    def partial_scan(self) -> Caution | None:
        return partial_scan(self.curvature, self.inputs)
