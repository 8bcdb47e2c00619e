# Pass/fail, lifetime, measurement and degradation data in one system, under system tests.
# The terminal and all its numbers are made up.
name: Optical terminal
description: Made-up data.
mission_time: 3000 h

components:
  shutter: {model: pass_fail, prior: {mode: 0.99, weight: 50}, demands: 2, source: similar_system}
  bearing:
    model: weibull
    # Bearings wear out, so the shape is above 1. `life` is the time by which a tenth have failed.
    prior: {shape: {low: 1.2, high: 4}, life: {low: 1000, high: 20000}}
    duty: 60%
    age: 200 h   # run in before delivery
    source: expert
  laser:
    label: Laser, by the rise in its drive current (%)
    model: degradation
    limits: {upper: 10}
    start: 0
    prior: vague
    source: none
  supply:
    label: Supply voltage
    model: measurement
    limits: {lower: 4.75, upper: 5.25}
    prior: vague
    source: none

system:
  series: [shutter, bearing, laser, supply]

tests:
  - {of: shutter, trials: 200, failures: 1}
  - of: bearing
    failed_at: [3900, 5200, 6100, 7400]
    failed_between: [{from: 7500, to: 8000}]
    survived: [{time: 8000, count: 7}]
  - {of: laser, unit: L1, times: [500, 1000, 1500, 2000], readings: [0.9, 2.1, 2.9, 4.1]}
  - {of: laser, unit: L2, times: [500, 1000, 1500, 2000], readings: [1.3, 2.4, 3.8, 4.9]}
  - {of: laser, unit: L3, times: [500, 1000, 1500, 2000], readings: [0.8, 1.8, 2.5, 3.5]}
  - {of: laser, unit: L4, times: [500, 1000, 1500, 2000], readings: [1.2, 2.2, 3.3, 4.6]}
  - {of: laser, unit: L5, times: [500, 1000, 1500, 2000], readings: [1.4, 2.9, 4.1, 5.5]}
  - {of: laser, unit: L6, times: [500, 1000, 1500, 2000], readings: [1.1, 1.9, 3.1, 4.0]}
  - {of: laser, unit: L7, times: [500, 1000, 1500, 2000], readings: [1.0, 2.3, 3.4, 4.3]}
  - {of: supply, readings: [5.02, 4.96, 5.07, 4.99, 5.11, 4.93, 5.04, 5.00, 5.08, 4.97, 5.03, 4.91]}
  - {of: system, trials: 6, failures: 1, duration: 3000 h, note: cause not found}

requirements:
  - {reliability: 0.85, confidence: 80%}
