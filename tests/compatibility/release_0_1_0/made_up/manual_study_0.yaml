# An example from the manual. Made-up data.
mission_time: 100
components:
  pump: {model: exponential, prior: {mtbf: {guess: 3000}}}
tests:
  - {of: pump, time: 5000, failures: 1}
requirements:
  - {reliability: 0.9}
  - {name: Long patrol, reliability: 0.7, at: 20 days, confidence: 90%}
  - {name: Pump MTBF, of: pump, mtbf: 1000, goal: 2500}
