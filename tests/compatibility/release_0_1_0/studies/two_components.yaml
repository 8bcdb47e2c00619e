# The two-component chain of Fronczyk and Freeman (IDA NS D-5452, 2015). They find 0.69 (0.52, 0.84),
# and a probability of about 0.2 that it exceeds 0.8. The confidence asked for here is made up.
name: Two components in series

components:
  first: {model: pass_fail, prior: uniform, source: none}
  second: {model: pass_fail, prior: uniform, source: none}

system:
  series: [first, second]

tests:
  - {of: first, trials: 10, failures: 2}
  # With no failure the classical estimate is 1. The posterior mean is 0.92.
  - {of: second, trials: 10, failures: 0}

requirements:
  - {reliability: 0.8, confidence: 80%}
