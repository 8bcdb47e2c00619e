# An example from the manual. Made-up data.
time_unit: years
mission_time: 2
components:
  spring: {model: measurement, limits: {lower: 9, upper: 11}, prior: {mean: 10, sd: 0.4, weight: 5}}
  cell: {model: measurement, limits: {lower: 26}, drift: linear, age: 8, prior: vague}
system: {series: [spring, cell]}
tests:
  - {of: spring, readings: [10.2, 9.8, 10.4]}
  - {of: cell, times: [0, 0, 3, 3, 6, 6], readings: [30.1, 29.7, 29.2, 29.5, 28.3, 28.8]}
