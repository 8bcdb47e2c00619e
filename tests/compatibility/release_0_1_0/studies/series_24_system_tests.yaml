# Burke and Harman's series after 24 system tests with one failure (their Figure 6). The system tests
# now outweigh the priors and the component tests.
extends: series.yaml
name: Three components in series, after 24 system tests

tests:
  - {of: system, trials: 24, failures: 1}
