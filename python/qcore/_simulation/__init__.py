"""Stations that are run, and not solved."""
