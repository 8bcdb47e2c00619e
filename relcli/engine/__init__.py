"""Inference: exact updates, the sampler, and summaries with their Monte Carlo error."""
