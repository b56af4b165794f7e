"""What tests and benchmarks share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"


def external(relative):
    """The path of another project's data file, which is read in place. Skips the test where it is absent."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"the external data file {relative} is absent")
    return path
