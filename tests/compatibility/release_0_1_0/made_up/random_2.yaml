# A random study. Made-up data.
mission_time: 10.0
populations:
  family:
    a: {low: 10, high: 40}
    b: {low: 1, high: 4}
components:
  a:
    model: pass_fail
    prior: {population: family}
    demands: 2
  b:
    model: pass_fail
    prior:
      beta: [6, 0.7]
    demands: 1
  c:
    model: weibull
    prior:
      shape: {low: 0.7, high: 2.8}
      life: {low: 2, high: 18}
    duty: 0.5
  d:
    model: gamma
    prior:
      shape: {low: 0.7, high: 2.8}
      life: {low: 2, high: 18}
    duty: 0.5
    common_cause:
      beta: [2, 8]
  e: {same_as: d}
  spare:
    model: exponential
    prior:
      gamma: {shape: 2, rate: 100}
    duty: 1.0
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
    - parallel:
      - parallel: [c, e, c]
      - parallel: [d, d]
      - series: [a, c]
    - parallel: [b, e, c]
  bank: {copies: 3, of: spare, need: 2}
tests:
- of: c
  age: 2
  failed_at: [12.11665179983487, 9.75730649611852, 4.353045654484985, 17.489923780622245, 14.651521977245238, 2.095982564989505]
  failed_between:
  - {from: 20, to: 40, count: 0}
  survived:
  - {time: 40, count: 0}
- of: e
  age: 2
  failed_at: [9.95091790694063]
  failed_between:
  - {from: 20, to: 40, count: 1}
  survived:
  - {time: 40, count: 4}
- of: system
  trials: 15
  failures: 7
  duration: 10.0
  causes: {bank: 1, lone: 2}
- of: core
  trials: 11
  failures: 0
  duration: 15
  passed: [a]
  without: [b]
- of: core
  trials: 1
  failures: 0
  duration: 15
  failed: [a]
  without: [b]
phases: []
requirements:
- {reliability: 0.6}
costs: {lone: 1, spare: 0.1, system: 5}
