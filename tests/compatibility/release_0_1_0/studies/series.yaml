# The notional series of Burke and Harman, "Bayesian Reliability for Complex Systems" (STAT COE, 2019),
# before any system test: the priors of their appendix with the data of their text.
#
# Their Table 1 prints means of 0.714 (prior) and 0.660 (posterior). These inputs give 0.7306 and 0.6718,
# which are products of the components' exact means. The requirement and the costs are made up.
name: Three components in series
credible_level: 95%

components:
  C1: {model: pass_fail, prior: {mean: 0.9, sd: 0.1}, source: expert}
  C2: {model: pass_fail, prior: {beta: [22.864, 1.083]}, source: test}
  C3: {model: pass_fail, prior: {beta: [9.988, 1.76]}, source: similar_system}

system:
  series: [C1, C2, C3]

tests:
  - {of: C1, trials: 10, failures: 2}
  - {of: C2, trials: 12, failures: 1}
  - {of: C3, trials: 6, failures: 1}

requirements:
  - {reliability: 0.61, confidence: 80%, goal: 0.75}

# The price of one trial, for `relcli plan --budget`.
costs: {C1: 2, C2: 1, C3: 3, system: 10}
