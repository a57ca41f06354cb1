"""The features of values beyond `CORE`, for the `SUPPORTED` sets. A calc is none, as `settle` takes it out."""

from lleap.model.features import named

MORE_LAWS = named(distribution="kind=weibull kind=pert kind=negative_binomial")
CORRELATED = named(model="correlations", correlation="first second coefficient")
MORE_VALUES = MORE_LAWS | CORRELATED | named(distribution="shift")
"""Leave the shift out wherever code tells a law by its kind alone: a shifted exponential has a memory."""
