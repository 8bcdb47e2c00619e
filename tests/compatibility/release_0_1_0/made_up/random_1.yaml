# A random study. Made-up data.
mission_time: 10.0
populations:
  family:
    a: {low: 10, high: 40}
    b: {low: 1, high: 4}
components:
  a:
    model: pass_fail
    prior:
      beta: [6, 0.7]
    demands: 1
  b:
    model: pass_fail
    prior: {population: family}
    demands: 2
  c:
    model: exponential
    prior:
      failure_rate: {median: 0.015, error_factor: 3}
    duty: 0.5
  d:
    model: gamma
    prior:
      shape: {low: 0.7, high: 2.8}
      life: {low: 2, high: 18}
    duty: 1.0
  e: {same_as: d}
  spare:
    model: exponential
    prior:
      gamma: {shape: 2, rate: 100}
    duty: 1.0
  lone:
    model: pass_fail
    prior:
      failure_probability: {median: 0.08, error_factor: 4}
    demands: 2
system:
  series: [lone, core, bank]
subsystems:
  core:
    parallel:
    - parallel:
      - need: 2
        of: [b, a, d]
      - a
      - parallel: [d, a]
    - d
  bank: {copies: 3, of: spare, need: 2}
tests:
- {of: a, trials: 6, failures: 0}
- of: d
  age: 2
  failed_at: [7.298510851215225, 10.182198990801568, 13.087199018007333]
  failed_between:
  - {from: 20, to: 40, count: 2}
  survived:
  - {time: 40, count: 1}
- {of: lone, trials: 6, failures: 0}
- of: system
  trials: 15
  failures: 3
  duration: 10.0
  causes: {lone: 1, bank: 1}
- of: core
  trials: 2
  failures: 2
  duration: 15
  passed: [b]
  disabled: [a]
- of: core
  trials: 8
  failures: 0
  duration: 15
  passed: [b]
  disabled: [a]
- of: core
  trials: 2
  failures: 0
  duration: 15
  failed: [b]
  disabled: [a]
phases: []
requirements:
- {reliability: 0.6}
costs: {lone: 1, spare: 0.1, system: 5}
