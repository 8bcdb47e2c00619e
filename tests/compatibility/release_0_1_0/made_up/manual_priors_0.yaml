# An example from the manual. Made-up data.
components:
  chute:
    model: pass_fail
    prior:
      mixture:
        - {share: 0.3, prior: {mean: 0.99, weight: 100}}
        - {share: 0.7, prior: {quantiles: {0.1: 0.85, 0.9: 0.98}}}
