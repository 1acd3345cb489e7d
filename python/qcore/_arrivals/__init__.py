"""Arrival processes other than a constant Poisson rate."""
