# A relcli study. It runs as it stands; its numbers are made up, so replace them with yours.
#   relcli run study.yaml
name: My system
mission_time: 100 h

# Each component has a model, a prior (what was believed before these tests) and the prior's source.
components:
  pump:
    model: exponential                 # runs all the time, and fails at a constant rate
    prior: {mtbf: {guess: 2000 h}}     # a weak belief, worth one failure
    source: specification
  valve_a:
    model: pass_fail                   # works or fails when it is called on
    prior: {mode: 0.9, weight: 10}     # most likely 0.9, and worth about ten trials
    source: expert
  valve_b: {same_as: valve_a}          # a second unit of the same type

# The block diagram: the pump must work, and so must one of the valves.
subsystems:
  valves: {parallel: [valve_a, valve_b]}
system:
  series: [pump, valves]

# Tests at any level. A system test also tells of the components.
tests:
  - {of: pump, time: 1500 h, failures: 1}
  - {of: valve_a, trials: 30, failures: 2}
  - {of: system, trials: 4, failures: 0, duration: 100 h}

# It passes if P(reliability > 0.92) is at least 80%.
requirements:
  - {reliability: 0.92, confidence: 80%}
