# The diagram in Figure 5 of Botts, "Bayesian Statistics: An Introduction for the Practicing Reliability
# Engineer" (Johns Hopkins APL Technical Digest 38(1), 2025). The first three priors, their numbers of
# trials, and 5 successes in 7 system tests come from his three-subsystem example. The rest is made up.
name: Five subsystems, two of them redundant

components:
  S1: {model: pass_fail, prior: {beta: [5, 2]}}
  S2: {model: pass_fail, prior: {beta: [3, 2]}}
  S3: {model: pass_fail, prior: {beta: [2, 2]}}
  S4: {model: pass_fail, prior: {beta: [30, 1]}}
  S5: {model: pass_fail, prior: {beta: [20, 1]}}

system:
  series: [S1, {parallel: [S2, S3]}, S4, S5]

tests:
  - {of: S1, trials: 11, failures: 1}
  - {of: S2, trials: 14, failures: 3}
  - {of: S3, trials: 12, failures: 2}
  - {of: system, trials: 7, successes: 5}

requirements:
  - {reliability: 0.6, confidence: 80%}
