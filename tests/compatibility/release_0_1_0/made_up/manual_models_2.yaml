# An example from the manual. Made-up data.
mission_time: 3000
components:
  laser: {model: degradation, limits: {upper: 10}, start: 0, prior: vague}
tests:
  - {of: laser, unit: A, times: [1000, 2000], readings: [2.1, 4.3]}
  - {of: laser, unit: B, times: [1000, 2000], readings: [2.6, 5.0]}
  - {of: laser, unit: C, times: [1000, 2000], readings: [1.8, 3.9]}
  - {of: laser, unit: D, times: [1000, 2000], readings: [2.4, 4.6]}
