"""Draws from the posterior of one cluster: `search` finds where it lies, and `chains` weighs what was found."""
