"""What the (rho, rho-dot) plot shows (section 4.1 of the paper), as plain arrays."""

from dataclasses import dataclass

import numpy as np

from shortarc.core.constants import CHI_MAX, Floats, Mask
from shortarc.core.hazard.assessment import EARTH_BOUND_WARNING
from shortarc.core.pipeline import Snapshot
from shortarc.core.ranging.orbits import ORBIT, Orbits, joined

CHI_BLUE = 2.0
_SHOWN_SATELLITES = 0.05  # the Earth-bound probability from which those orbits are drawn
_BULK = 1e-4  # the part that fits leaves out this much probability at each side


@dataclass(frozen=True)
class Picture:
    """The points to draw, the paper's first and then the refined ones."""

    orbits: Orbits
    chi: Floats  # infinite when no orbit fits, so that the plot cannot look healthy
    refined: Mask
    impacts: Mask
    best: Orbits | None

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Picture":
        manifold, assessment, layers = snapshot.manifold, snapshot.assessment, list(snapshot.picture)
        if len(layers) == 2 and snapshot.manifold.cobweb_centre is None and len(layers[1]):
            layers[0] = layers[0].where(~_in_box(layers[0], layers[1]))
        literal = sum(map(len, layers))
        evidence = assessment.evidence if assessment else None
        layers += [evidence.integral.orbits] if evidence and evidence.integral else []
        records = joined([np.empty(0, ORBIT), *(layer.records for layer in layers)])
        orbits = Orbits(records, manifold.epoch_mjd, np.concatenate([[], *(layer.probability for layer in layers)]))
        bound = (assessment.earth_bound_probability or 0.0) if assessment else 0.0
        best = evidence.best if evidence else None
        least = manifold.best.sum_squares if manifold.best else 0.0
        if best and bound < EARTH_BOUND_WARNING:
            least = float(best.sum_squares[0])
        verdict = assessment.verdict if assessment else "ok"
        chi = orbits.chi(least) + (np.inf if verdict == "no-fit" else 0.0)
        refined = np.arange(len(orbits)) >= literal
        impacts = orbits.hits & (refined | (chi <= CHI_MAX)) & (verdict == "ok")
        shown = np.where(
            orbits.earth_bound, (chi <= CHI_MAX) & (bound > _SHOWN_SATELLITES), ~refined | (chi <= CHI_MAX)
        )
        shown |= impacts | (refined & ~orbits.earth_bound & (orbits.probability > _BULK))
        return cls(orbits.where(shown), chi[shown], refined[shown], impacts[shown], best)

    def fitting_part(self) -> Orbits:
        """The points with chi up to 5, those that carry probability beyond it, and the impactors."""
        carrying = self.refined & (self.orbits.probability > _BULK)
        return self.orbits.where((self.chi <= CHI_MAX) | self.impacts | carrying)


def _in_box(orbits: Orbits, box: Orbits) -> Mask:
    across = (box.rho.min() <= orbits.rho) & (orbits.rho <= box.rho.max())
    return across & (box.rho_dot.min() <= orbits.rho_dot) & (orbits.rho_dot <= box.rho_dot.max())
