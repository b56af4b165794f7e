"""Observations, their readers, stations and the error model."""
