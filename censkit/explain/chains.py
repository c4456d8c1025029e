"""Metropolis chains with a step of your own choosing, good or bad."""

from __future__ import annotations

from censkit import arguments
from censkit.bayes.mcmc import Sampling
from censkit.estimators.methods import Estimation
from censkit.models.model import Model
from censkit.numerics.functions import quietly
from censkit.results.posterior import Posterior, posterior_of
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample, require_sample


@quietly
def fixed_step_chains(
    sample: Sample, model: Model, step: float, rng: arguments.Seed = 0, **lengths: int
) -> Posterior:
    """`posterior(sample, model, method="mcmc", step=step)`, for studying chains that fail.

    It takes `chains`, `draws` and `warmup`. Reading `.draws` and `.diagnostics` issues no warning.
    """
    for name in lengths:
        arguments.one_of("setting", name, ("chains", "draws", "warmup"))
    estimation = Estimation(model, Batch.grouped(require_sample(sample)))
    return posterior_of(sample, estimation, None, "mcmc", Sampling.of(rng, step=step, **lengths))
