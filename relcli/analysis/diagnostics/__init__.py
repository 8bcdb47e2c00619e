"""The checks behind the warnings."""
