"""The laws that models take as input."""
