"""Where the truth of a made-up study with an effect ranks within its posterior."""

import numpy as np
from scipy import stats

import relcli
from relcli.engine.inference import proper_inference
from relcli.model.effects import EffectKey
from relcli.settings import Settings
from tests.support.effect_studies import EffectStudy

LEVEL = 0.001 / 5  # for the five quantities


def ranks(law, seed):
    """Of the truth within the posterior: the effect's unknown, and each block's reliability."""
    made = EffectStudy(law, seed)
    inference = proper_inference(relcli.load(made.study), Settings(seed))
    quantities = inference.quantities
    truths = {quantities.effect(EffectKey("e", made.kind, made.level)): made.unknown}
    truths |= {quantities.block(name): -np.log(value) for name, value in made.reliabilities.items()}
    draws = inference.draw(dict.fromkeys(truths, 100))
    return [(draws.values[node] < truth).mean() for node, truth in truths.items()]


def least_p_value(found):
    return min(stats.cramervonmises(column, "uniform").pvalue for column in np.array(found).T)
