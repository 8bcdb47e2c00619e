# Burke and Harman's series after 8 system tests. One failed, for a reason that was not found, so all
# three components share the blame. Their Table 2 prints 0.717; exact algebra on their inputs gives 0.7260.
extends: series.yaml
name: Three components in series, after 8 system tests

tests:
  - {of: system, trials: 8, failures: 1}
