"""Parallel tempering, nested sampling and MCMC, with an evidence that can be trusted."""
