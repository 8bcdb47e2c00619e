# A programme that tests, fixes and tests again, and ends in operational test. Try `relcli growth`.
# The system and all its numbers are made up.
name: Sonobuoy test programme
description: Made-up data.

components:
  release: {model: pass_fail, prior: {mode: 0.9, weight: 8}, source: expert}
  float: {model: pass_fail, prior: {mode: 0.98, weight: 40}, source: similar_system}
  battery: {model: pass_fail, prior: {mode: 0.9, weight: 6}, source: specification}
  radio: {model: pass_fail, prior: {mode: 0.97, weight: 30}, source: qualification}

system:
  series: [release, float, battery, radio]

phases:
  - {name: DT1, planned: 0.6}
  - name: DT2
    planned: 0.7
    changes:
      # A claim that later tests can bear out or refute.
      release: {fix_effectiveness: {mean: 0.7, sd: 0.15}, source: expert}
  - name: DT3
    planned: 0.78
    changes:
      # A new design starts afresh. The old battery keeps its failures.
      battery: {prior: {mode: 0.97, weight: 25}, source: qualification}
  # Operators and the open sea differ from the range, so earlier tests count half.
  - {name: OT, planned: 0.8, carry_over: 0.5}

tests:
  - {phase: DT1, of: release, trials: 20, failures: 4}
  - {phase: DT1, of: system, trials: 15, failures: 6, causes: {release: 3, battery: 2}}
  - {phase: DT2, of: system, trials: 18, failures: 5, causes: {battery: 3, release: 1}}
  - {phase: DT3, of: battery, trials: 30, failures: 0}
  - {phase: DT3, of: system, trials: 20, failures: 3, causes: {radio: 1}}
  - {phase: OT, of: system, trials: 16, failures: 2}

requirements:
  - {reliability: 0.8, confidence: 75%}
