"""Priors, and the laws that they become after a quantity's own records."""
