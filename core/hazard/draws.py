"""Random orbits from an assessment's density, each moved off the manifold by the attributable's own uncertainty."""

from dataclasses import dataclass

import numpy as np

from shortarc.core.constants import Floats
from shortarc.core.hazard.assessment import Assessment
from shortarc.core.hazard.columns import integrate_columns
from shortarc.core.ranging.orbits import Orbits

_DRAWS_IN_A_COLUMN = 4
_NODES = 30  # spreading a draw over its cell then widens a Gaussian by under 2%


@dataclass(frozen=True)
class Draws:
    """Equally likely orbits."""

    states: Floats  # (n, 6), geocentric, at the epoch
    epoch_mjd: float
    rho: Floats
    rho_dot: Floats
    h_mag: Floats  # NaN without magnitudes

    def __len__(self) -> int:
        return len(self.states)


def _stratified(rng: np.random.Generator, count: int) -> Floats:
    return (np.arange(count) + rng.random(count)) / count


def draw(assessment: Assessment, count: int, *, impactors: bool = False, seed: int = 0) -> Draws | None:
    """About `count` orbits, or None if there are none of the kind.

    They are satellites if the verdict is `earth-bound`, and admissible orbits otherwise. With `impactors` they come
    from the points of the manifold that hit; once moved off it, a few of those miss.
    """
    manifold, integral = assessment.evidence.manifold, assessment.evidence.integral
    if integral is None or manifold.best is None or assessment.verdict == "no-fit":
        return None

    def wanted(orbits: Orbits) -> Floats:
        satellites = assessment.verdict == "earth-bound"
        return orbits.probability * (orbits.earth_bound == satellites) * (orbits.hits | (not impactors))

    # Fresh columns, placed by the converged integral's own, so that no grid shows in the draws.
    x, rng, least = integral.x, np.random.default_rng(seed), manifold.best.sum_squares
    in_column = np.bincount(integral.column, wanted(integral.orbits), len(x)) / integral.column_weight
    in_gap = (in_column[:-1] + in_column[1:]) * np.diff(x)
    if not in_gap.sum() > 0:
        return None
    places = np.interp(_stratified(rng, -(-count // _DRAWS_IN_A_COLUMN)), np.r_[0, np.cumsum(in_gap)] / in_gap.sum(), x)
    proposal = (in_gap / np.diff(x))[np.clip(np.searchsorted(x, places) - 1, 0, len(in_gap) - 1)]
    columns = integrate_columns(manifold, places, assessment.settings.prior, least, _NODES)
    mass = wanted(Orbits(columns.orbits, manifold.epoch_mjd, columns.mass(least) / proposal[columns.column]))
    if not mass.sum() > 0:
        return None
    chosen = columns.orbits[np.searchsorted(np.cumsum(mass) / mass.sum(), _stratified(rng, count) * (1 - 1e-12))]
    points = np.column_stack([chosen["rho"], chosen["rho_dot"] + chosen["width"] * (rng.random(count) - 0.5)])
    orbits, states = manifold.scatter(rng.permutation(points), rng.standard_normal((count, 4)))
    rho = np.asarray(orbits["rho"])
    return Draws(
        states, manifold.epoch_mjd, rho, np.asarray(orbits["rho_dot"]), manifold.region.absolute_magnitude(rho)
    )
