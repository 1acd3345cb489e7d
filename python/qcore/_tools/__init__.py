"""Numerical tools that are tied to no model."""
