"""The ways in which a study can state a prior. Each form is one class."""
