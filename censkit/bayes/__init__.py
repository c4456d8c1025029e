"""Posterior distributions, exact, by MCMC, and by two approximations."""
