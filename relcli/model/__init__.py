"""Priors, component families, diagrams and likelihoods. No I/O."""
