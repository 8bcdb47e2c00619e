"""How much more testing, and of what."""
