"""The outlier model's units depend on one another, so it registers its own way of doing each job.

Any dependent model would register the same functions. Importing this package does that.
"""

from censkit.outliers import intervals, likelihood, maximum, posterior, simulation
