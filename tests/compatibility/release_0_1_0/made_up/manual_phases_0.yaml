# An example from the manual. Made-up data.
components:
  sensor: {model: pass_fail, prior: {mode: 0.85, weight: 5}}
  timer: {model: pass_fail, prior: {mode: 0.9, weight: 5}}
system: {series: [sensor, timer]}
phases:
  - {name: DT1, planned: 0.6}
  - name: DT2
    planned: 0.75
    changes:
      sensor: {fix_effectiveness: {mean: 0.7, sd: 0.15}}
      timer: {prior: {mode: 0.95, weight: 20}, source: qualification}
  - {name: OT, planned: 0.8, carry_over: 0.5}
tests:
  - {phase: DT1, of: system, trials: 12, failures: 5, causes: {sensor: 3, timer: 2}}
  - {phase: DT2, of: system, trials: 15, failures: 2}
  - {phase: OT, of: system, trials: 10, failures: 1}
