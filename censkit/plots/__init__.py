"""Plots of samples and fits. Each takes matplotlib axes, or makes them, and returns them."""
