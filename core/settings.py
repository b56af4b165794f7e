"""The choices that an assessment depends on, besides the tracklet."""

from dataclasses import dataclass
from typing import Literal, get_args

from shortarc.core.astrometry.observations import SIGMA_RANGE_ARCSEC
from shortarc.core.astrometry.weights import Model, Weighting
from shortarc.core.errors import InputError

Prior = Literal["manifold", "uniform", "jeffreys"]
PRIORS: tuple[Prior, ...] = get_args(Prior)
Propagator = Literal["fast", "rebound"]
PROPAGATORS: tuple[Propagator, ...] = get_args(Propagator)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to weigh and assess. A value that cannot be used raises `InputError`."""

    error_model: Model = "veres2017"  # for observations without a sigma of the user's
    uniform_sigma_arcsec: float = 0.5  # for the uniform model
    debias: bool = True
    sigma_scale: float = 1.0  # multiplies every sigma, the user's too
    prior: Prior = "manifold"
    propagator: Propagator = "fast"
    faulty_sigma_arcsec: float = 3.0  # for the cautious probability: the sigma of a faulty position
    fault_prior: float = 0.01  # and the prior weight of each position's being the faulty one

    def __post_init__(self) -> None:
        for name, value, choices in (("prior", self.prior, PRIORS), ("propagator", self.propagator, PROPAGATORS)):
            if value not in choices:
                raise InputError(f"The {name} must be one of {', '.join(choices)}, not {value!r}.")
        if not SIGMA_RANGE_ARCSEC[0] <= self.faulty_sigma_arcsec <= SIGMA_RANGE_ARCSEC[1]:
            raise InputError(f"The faulty sigma must be above zero and under a degree, not {self.faulty_sigma_arcsec}.")
        if not 0 < self.fault_prior < 1:
            raise InputError(f"The prior chance of a fault must be between 0 and 1, not {self.fault_prior}.")
        self.weighting()

    def weighting(self) -> Weighting:
        return Weighting(self.error_model, self.uniform_sigma_arcsec, self.debias, self.sigma_scale)
