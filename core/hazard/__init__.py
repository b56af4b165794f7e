"""What the orbits mean for the Earth: impactors, probability, flag and scrutiny."""
