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
      mixture:
      - share: 0.6
        prior:
          beta: [40, 1]
      - share: 0.4
        prior:
          beta: [8, 3]
    demands: 2
  b:
    model: weibull
    prior:
      shape: {low: 0.7, high: 2.8}
      life: {low: 2, high: 18}
    duty: 0.5
  c:
    model: exponential
    prior:
      gamma: {shape: 2, rate: 100}
    duty: 0.5
  d:
    model: pass_fail
    prior:
      beta: [6, 0.7]
    demands: 1
  e: {same_as: d}
  spare:
    model: exponential
    prior:
      gamma: {shape: 2, rate: 100}
    duty: 1.0
    common_cause:
      beta: [2, 8]
  lone:
    model: pass_fail
    prior:
      beta: [6, 0.7]
    demands: 2
system:
  series: [lone, core, bank]
subsystems:
  core:
    parallel:
    - need: 2
      of:
      - parallel: [c, b, d]
      - parallel: [d, a, a]
      - series: [d, e, a]
    - b
  bank: {copies: 3, of: spare, need: 2}
tests:
- of: b
  age: 2
  failed_at: [5.62282474220611, 5.1004139980902385, 14.202704029883765]
  failed_between:
  - {from: 20, to: 40, count: 1}
  survived:
  - {time: 40, count: 2}
- {of: d, trials: 6, failures: 1}
- {of: spare, time: 150, failures: 12}
- of: system
  trials: 15
  failures: 6
  duration: 10.0
  causes: {bank: 2}
- of: core
  trials: 12
  failures: 0
  duration: 15
  passed: [c]
  without: [a]
phases: []
requirements:
- {reliability: 0.6}
costs: {lone: 1, spare: 0.1, system: 5}
