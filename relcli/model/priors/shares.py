"""Pass/fail priors that are stated on a share of something bad, and so count the other way round."""

from dataclasses import replace

import numpy as np

from relcli.model.evidence import Evidence
from relcli.model.priors.base import ClosedForm, Prior
from relcli.model.priors.conjugate import Beta
from relcli.model.priors.dirichlet import Dirichlet
from relcli.model.priors.mixture import Mixture

_DRAWS_FOR_A_MEAN = 100_000


def thickened_share(share: Prior) -> Prior:
    """With at least half a bad event. Here it is `a` that counts those."""
    if isinstance(share, Dirichlet):
        return share.thickened()
    if isinstance(share, Mixture):
        return replace(share, sources=tuple(map(thickened_share, share.parts)))
    return replace(share, a=max(share.a, 0.5)) if isinstance(share, Beta) else share


def is_from_a_test(share: Prior) -> bool:
    """Whether it was stated as {trials, failures}, which counts the trials that did not fail."""
    return any(isinstance(part, Beta) and part.is_earlier_test for part in share.parts)


def mean_share(share: Prior) -> float:
    distribution = share.update(Evidence())
    if isinstance(distribution, ClosedForm):
        return distribution.mission_moments(1.0)[0]
    return float(np.exp(-np.exp(distribution.draw(np.random.default_rng(0), _DRAWS_FOR_A_MEAN))).mean())
