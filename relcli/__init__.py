"""Bayesian system reliability from component tests, system tests and prior knowledge."""
