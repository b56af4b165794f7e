"""Systematic ranging: from a weighted arc to a probability density on the Manifold Of Variations."""
