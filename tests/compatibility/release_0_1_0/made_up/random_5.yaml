# A random study. Made-up data.
mission_time: 10.0
populations:
  family:
    a: {low: 10, high: 40}
    b: {low: 1, high: 4}
components:
  a:
    model: exponential
    prior:
      failure_rate: {median: 0.015, error_factor: 3}
    duty: 0.5
  b:
    model: pass_fail
    prior:
      failure_probability: {median: 0.08, error_factor: 4}
    demands: 1
  c:
    model: weibull
    prior:
      shape: {low: 0.7, high: 2.8}
      life: {low: 2, high: 18}
    duty: 1.0
  d:
    model: weibull
    prior:
      shape: {low: 0.7, high: 2.8}
      life: {low: 2, high: 18}
    duty: 0.5
  e: {same_as: d}
  spare:
    model: exponential
    prior:
      failure_rate: {median: 0.015, error_factor: 3}
    duty: 1.0
  lone:
    model: pass_fail
    prior:
      beta: [6, 0.7]
    demands: 1
system:
  series: [lone, core, bank]
subsystems:
  core:
    parallel:
    - need: 2
      of:
      - parallel: [c, c, c]
      - series: [c, c]
      - parallel: [c, e]
    - series: [a, e, e]
  bank: {copies: 3, of: spare, need: 2}
tests:
- of: a
  age: 2
  failed_at: []
  failed_between:
  - {from: 20, to: 40, count: 2}
  survived:
  - {time: 40, count: 4}
- {of: b, trials: 6, failures: 2}
- of: c
  age: 2
  failed_at: []
  failed_between:
  - {from: 20, to: 40, count: 4}
  survived:
  - {time: 40, count: 2}
- of: d
  age: 2
  failed_at: []
  failed_between:
  - {from: 20, to: 40, count: 1}
  survived:
  - {time: 40, count: 5}
- {of: spare, time: 150, failures: 1}
- {of: lone, trials: 6, failures: 0}
- of: system
  trials: 15
  failures: 2
  duration: 10.0
  causes: {bank: 1}
- of: core
  trials: 11
  failures: 0
  duration: 15
  passed: [a]
  without: [c]
- of: core
  trials: 1
  failures: 0
  duration: 15
  failed: [a]
  without: [c]
phases: []
requirements:
- {reliability: 0.6}
costs: {lone: 1, spare: 0.1, system: 5}
