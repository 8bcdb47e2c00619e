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
      failure_probability: {median: 0.08, error_factor: 4}
    demands: 2
  b:
    model: lognormal
    prior:
      sigma: {low: 0.7, high: 2.8}
      life: {low: 2, high: 18}
    duty: 1.0
  c:
    model: pass_fail
    prior:
      mixture:
      - share: 0.6
        prior:
          beta: [40, 1]
      - share: 0.4
        prior:
          beta: [8, 3]
    demands: 2
  d:
    model: pass_fail
    prior:
      mixture:
      - share: 0.6
        prior:
          beta: [40, 1]
      - share: 0.4
        prior:
          beta: [8, 3]
    demands: 2
    common_cause:
      beta: [2, 8]
  e: {same_as: d}
  spare:
    model: exponential
    prior:
      gamma: {shape: 2, rate: 100}
    duty: 0.5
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
    - network:
      - [start, d]
      - [start, e]
      - [d, b]
      - [e, c]
      - [b, c]
      - [c, b]
      - [d, c]
      - [b, end]
      - [c, end]
    - a
  bank: {copies: 3, of: spare, need: 2}
tests:
- {of: a, trials: 6, failures: 0}
- of: b
  age: 2
  failed_at: [5.995815943237836, 4.78970905746469]
  failed_between:
  - {from: 20, to: 40, count: 2}
  survived:
  - {time: 40, count: 2}
- of: spare
  age: 2
  failed_at: []
  failed_between:
  - {from: 20, to: 40, count: 1}
  survived:
  - {time: 40, count: 5}
- of: system
  trials: 15
  failures: 2
  duration: 10.0
  causes: {lone: 2}
- of: core
  trials: 12
  failures: 0
  duration: 15
  passed: [a]
  disabled: [d]
- of: bank
  failed_at: []
  failed_between:
  - {from: 20, to: 40, count: 0}
  survived:
  - {time: 40, count: 4}
phases: []
requirements:
- {reliability: 0.6}
costs: {lone: 1, spare: 0.1, system: 5}
