"""Time scales, the ephemeris, observers and propagation."""
