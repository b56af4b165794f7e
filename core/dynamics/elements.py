"""Osculating two-body elements."""

from dataclasses import dataclass

import numpy as np

from shortarc.core.constants import Floats

_OBLIQUITY = np.radians(84_381.448 / 3600)  # of J2000, as the MPC and JPL use it
TO_ECLIPTIC = np.array(
    [[1, 0, 0], [0, np.cos(_OBLIQUITY), np.sin(_OBLIQUITY)], [0, -np.sin(_OBLIQUITY), np.cos(_OBLIQUITY)]]
)


@dataclass(frozen=True)
class Conics:
    """Two-body orbits, one for each state. Lengths are in au."""

    pole: Floats  # (n, 3): unit vectors along the angular momentum
    apse: Floats  # (n, 3): eccentricity vectors
    parameter: Floats  # the semi-latus rectum

    @classmethod
    def of(cls, states: Floats, gm: float) -> "Conics":
        """From states (n, 6) relative to the central body."""
        r, v = states[:, :3], states[:, 3:]
        momentum = np.cross(r, v)
        size = np.linalg.norm(momentum, axis=1)
        apse = np.cross(v, momentum) / gm - r / np.linalg.norm(r, axis=1, keepdims=True)
        return cls(momentum / size[:, None], apse, size**2 / gm)

    @property
    def e(self) -> Floats:
        return np.linalg.norm(self.apse, axis=1)

    @property
    def q(self) -> Floats:
        """The perihelion or perigee distance."""
        return self.parameter / (1 + self.e)

    @property
    def a(self) -> Floats:
        """Negative for a hyperbola."""
        return self.parameter / (1 - self.e**2)

    @property
    def inclination(self) -> Floats:
        """To the ecliptic of J2000."""
        return np.arccos(np.clip(self.pole @ TO_ECLIPTIC[2], -1, 1))

    def outline(self, index: int, farthest: float = np.inf) -> Floats:
        """Points (m, 3) along one conic, out to a distance."""
        e, towards = self.e[index], self.apse[index] / self.e[index]
        widest = np.arccos(np.clip((self.parameter[index] / farthest - 1) / e, -1, 1))
        anomaly = widest * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 361))[:, None]
        directions = np.cos(anomaly) * towards + np.sin(anomaly) * np.cross(self.pole[index], towards)
        return self.parameter[index] / (1 + e * np.cos(anomaly)) * directions
