"""Means and variances that lie in a tail which plain draws seldom reach. Start at `moments.py`."""
