"""Arguments, immutable values and settings: what every other part uses."""
