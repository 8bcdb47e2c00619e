# An example from the manual. Made-up data.
mission_time: 1000
components:
  bearing:
    model: weibull
    prior: {shape: {low: 1.2, high: 4}, life: {low: 500, high: 10000}}
tests:
  - {of: bearing, failed_at: [2100, 3400], survived: [{time: 4000, count: 8}]}
