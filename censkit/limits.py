"""Sizes past which censkit refuses at once, before it allocates anything."""

MAX_UNITS = 1_000_000
MAX_REPLICATIONS = 10_000_000
