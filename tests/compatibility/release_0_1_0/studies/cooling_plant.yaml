# Each kind of structure, in one diagram. The plant and all its numbers are made up.
name: Cooling plant
description: Made-up data.
mission_time: 30 days

components:
  # One physical unit, named under both trains.
  bus: {model: exponential, prior: {failure_rate: {median: 1e-5, error_factor: 3}}, source: analysis}
  # Two units of one type: they share a failure rate, and a tenth of their failures strike both.
  pump_a: {model: exponential, prior: {mtbf: {guess: 8000 h}}, common_cause: 0.1, source: specification}
  pump_b: {same_as: pump_a}
  fan: {model: exponential, prior: {time: 60000 h, failures: 3, relevance: 0.5}, source: similar_system}
  chiller: {model: exponential, prior: {mtbf: {quantiles: {0.1: 2000, 0.9: 12000}}}, source: expert}
  changeover: {model: pass_fail, prior: {mean: 0.98, weight: 50}, source: qualification}
  inlet_a: {model: pass_fail, prior: {mean: 0.97, weight: 40}, source: test}
  inlet_b: {same_as: inlet_a}
  outlet_a: {same_as: inlet_a}
  outlet_b: {same_as: inlet_a}
  crossover: {model: pass_fail, prior: {mean: 0.9, weight: 10}, source: expert}

subsystems:
  train_a: {series: [bus, pump_a]}
  train_b: {series: [bus, pump_b]}
  fans: {copies: 6, of: fan, need: 5}
  # One chiller runs. The other waits, ageing at a tenth of the rate, behind a switch that may stick.
  chillers: {copies: 2, of: chiller, need: 1, standby: {dormant: 0.1, switch: changeover}}
  # A bridge: the crossover joins either inlet to either outlet.
  valves:
    network:
      - [start, inlet_a]
      - [start, inlet_b]
      - [inlet_a, outlet_a]
      - [inlet_b, outlet_b]
      - [inlet_a, crossover]
      - [inlet_b, crossover]
      - [crossover, outlet_a]
      - [crossover, outlet_b]
      - [outlet_a, end]
      - [outlet_b, end]

system:
  series: [{parallel: [train_a, train_b]}, fans, chillers, valves]

tests:
  - {of: pump_a, time: 20000 h, failures: 2}
  - {of: fan, time: 40000 h, failures: 1}
  - {of: chiller, time: 9000 h, failures: 2}
  - {of: inlet_a, trials: 120, failures: 2}
  - {of: system, trials: 5, failures: 0, duration: 30 days}
  - {of: system, trials: 1, failures: 0, duration: 30 days, failed: [pump_b], note: train A carried the load}

requirements:
  - {reliability: 0.9, confidence: 80%}
