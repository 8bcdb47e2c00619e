"""Reads study and record files, and builds the model."""
