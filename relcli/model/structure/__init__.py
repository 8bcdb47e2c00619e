"""From a block diagram to an exact formula for its reliability."""
