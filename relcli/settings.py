"""What may be chosen for a computation, beside the study itself."""

import math
from dataclasses import dataclass

DEFAULT_SEED = 1
DEFAULT_DRAWS = 100_000


@dataclass(frozen=True)
class Settings:
    seed: int = DEFAULT_SEED
    draws: int = DEFAULT_DRAWS  # effective draws of the system
    at: tuple[float, ...] = ()  # times for the reliability curve
    mttf: bool = False  # of every block that has one, and not only where a requirement asks
    cut_sets: int = 0  # how many of the leading ones to find
    importance: bool = True  # of blocks and segments. No verdict or warning depends on it.

    @property
    def fewer_draws(self) -> int:
        """The least that any other sampled figure gets."""
        return max(math.ceil(self.draws / 20), min(self.draws, 1000))

    @property
    def draws_for_a_fit(self) -> int:
        """Of a posterior to which a distribution is fitted."""
        return max(self.fewer_draws, self.draws // 5)
