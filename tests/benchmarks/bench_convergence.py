"""Is the stated error honest? Real and simulated arcs, again with ten times the samples, and by brute force."""

import os
import subprocess
import sys
import tempfile

import numpy as np

from tests import simulation
from tests.benchmarks.measures import Scorecard
from tests.loopback import SHORTARC
from tests.support import ROOT, brute_force, measured, undebiased

REAL = [
    ("2008TC3", 4, 0.5), ("2008TC3", 7, 0.5), ("2014AA", 3, 0.5), ("2014AA", 7, 0.5), ("P10vxCt", 3, 0.26),
    ("P10vxCt", 3, [0.26, 3, 0.26]), ("P10vxCtR", 3, 1.73), ("P10vxCtR", 3, 0.2), ("2023CX1", 3, 0.5),
    ("2023CX1", 7, [0.5] * 5 + [1, 1]), ("2018LA", 4, 0.5), ("2018LA", 8, 0.5), ("2012DA14", 3, 1.0),
    ("2012DA14", 13, 1.0),
]  # fmt: skip
SIMULATED = 240


def finer(a):
    """The same arc with at least ten times the samples."""
    for effort in (20, 40, 100):
        again = undebiased(a.tracklet, effort)
        if len(again.evidence.integral.orbits) >= 10 * len(a.evidence.integral.orbits):
            break
    return again


def fresh_and_cached():
    """The samples' results from a process that compiles the kernels, and from one that loads them."""
    command = [*SHORTARC, "assess", *sorted((ROOT / "sample_data").glob("*.psv")), "--first", "4", "--json"]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        return [subprocess.run(command, capture_output=True, env=environment, check=True).stdout for _ in range(2)]


def main():
    rng, card, rows = np.random.default_rng(2018), Scorecard(), []
    truths = (
        simulation.impactor(rng) if i % 3 == 0 else simulation.harmless(rng, near_share=1) for i in range(SIMULATED)
    )
    for tracklet in [*(measured(*case) for case in REAL), *(simulation.tracklet_of(truth, rng) for truth in truths)]:
        if (a := undebiased(tracklet)).verdict == "ok":
            again = finer(a)
            samples = len(again.evidence.integral.orbits) / len(a.evidence.integral.orbits)
            rows.append(
                (
                    a.impact_probability,
                    a.impact_probability_error,
                    again.impact_probability,
                    samples,
                    *brute_force(a, rng, 400)[:2],
                )
            )
    probability, error, again, samples, brute, noise = np.array(rows).T
    some = np.maximum(probability, again) > 1e-6
    print(f"{len(rows)} arcs, {some.sum()} over 1e-6; finer runs had {samples.min():.0f} times the samples or more")
    within = np.abs(again - probability)[some] <= 2 * error[some]
    card.check("Finer run within twice the error", f"{within.sum()} of {some.sum()}", within.mean() >= 0.9, "9 in 10")
    for low, high, most in ((1e-2, 1.0, 0.03), (1e-4, 1e-2, 0.2)):
        band = (low < probability) & (probability <= high)
        worst = (error[band] / probability[band]).max()
        card.check(
            f"Largest error from {low:g} to {high:g}", f"{worst:.1%} of {band.sum()} arcs", worst <= most, f"{most:.0%}"
        )
    missed = (probability < 1e-6) & (again > 2e-6)
    card.check("Impactors over 2e-6 that only the finer run found", missed.sum(), not missed.any(), "none")
    seen = brute > 1e-6
    agree = np.abs(brute - probability)[seen] <= 2 * error[seen] + 3 * noise[seen]
    card.check(
        "Brute force within the errors of both", f"{agree.sum()} of {seen.sum()}", agree.mean() >= 0.9, "9 in 10"
    )
    fresh, cached = fresh_and_cached()
    card.check("Fresh and cached kernels", f"{len(fresh)} and {len(cached)} bytes", fresh == cached, "the same bytes")
    return card.status


if __name__ == "__main__":
    sys.exit(main())
