"""Two routes to a simulated sample: straight from the hazard, or unit by unit."""
