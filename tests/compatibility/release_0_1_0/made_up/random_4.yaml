# A random study. Made-up data.
mission_time: 10.0
populations:
  family:
    a: {low: 10, high: 40}
    b: {low: 1, high: 4}
components:
  a:
    model: gamma
    prior:
      shape: {low: 0.7, high: 2.8}
      life: {low: 2, high: 18}
    duty: 0.5
  b:
    model: pass_fail
    prior:
      mixture:
      - share: 0.6
        prior:
          beta: [40, 1]
      - share: 0.4
        prior:
          beta: [8, 3]
    demands: 1
  c:
    model: exponential
    prior:
      failure_rate: {median: 0.015, error_factor: 3}
    duty: 0.5
  d:
    model: pass_fail
    prior: {population: family}
    demands: 2
  e: {same_as: d}
  spare:
    model: exponential
    prior:
      gamma: {shape: 2, rate: 100}
    duty: 1.0
  lone:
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
system:
  series: [lone, core, bank]
subsystems:
  core:
    parallel:
    - parallel:
      - need: 2
        of: [e, d, a]
      - d
    - series: [b, e, e]
  bank:
    copies: 3
    of: spare
    need: 2
    standby: {dormant: 0.2, switch: 0.9}
tests:
- {of: b, trials: 6, failures: 0, phase: one}
- {of: d, trials: 6, failures: 0, phase: one}
- {of: e, trials: 6, failures: 0, phase: one}
- {of: lone, trials: 6, failures: 2, phase: one}
- of: system
  trials: 15
  failures: 11
  duration: 10.0
  causes: {lone: 5}
  phase: one
- of: core
  trials: 6
  failures: 0
  duration: 15
  failed: [a]
  without: [d]
  phase: one
- of: core
  trials: 6
  failures: 0
  duration: 15
  passed: [a]
  without: [d]
  phase: one
- of: c
  age: 2
  failed_at: []
  failed_between:
  - {from: 20, to: 40, count: 0}
  survived:
  - {time: 40, count: 6}
  phase: two
- of: system
  trials: 15
  failures: 1
  duration: 10.0
  causes: {}
  phase: two
- of: core
  trials: 12
  failures: 0
  duration: 15
  passed: [d]
  disabled: [e]
  phase: two
- of: bank
  failed_at: []
  failed_between:
  - {from: 20, to: 40, count: 0}
  survived:
  - {time: 40, count: 4}
  phase: two
phases:
- {name: one, planned: 0.5}
- name: two
  changes:
    spare:
      fix_effectiveness:
        beta: [3, 3]
    lone:
      prior:
        beta: [9, 1]
requirements:
- {reliability: 0.6}
costs: {lone: 1, spare: 0.1, system: 5}
