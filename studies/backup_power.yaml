# Standby of unlike supplies, and a group of pumps whose common causes are learned. All numbers are made up.
# Try: relcli run backup_power.yaml --cut-sets 5
name: Cooling through a storm
description: Made-up data.
mission_time: 72 h

components:
  grid: {label: Off-site power, model: exponential, prior: {mtbf: {guess: 400 h}}, source: field}
  starter: {model: pass_fail, prior: {mean: 0.98, weight: 60}, source: similar_system}
  diesel: {model: exponential, prior: {time: 3000 h, failures: 4, relevance: 0.5}, source: similar_system}
  battery: {model: exponential, prior: {mtbf: {quantiles: {0.1: 20, 0.9: 60}}}, source: analysis}
  breaker: {model: pass_fail, prior: {mean: 0.995, weight: 300}, source: qualification}
  pump:
    model: exponential
    prior: {failure_rate: {mean: 2e-4, error_factor: 3}}
    # Of the events that fail any pump, the shares that fail one, two and all three.
    common_cause: {alpha: [0.94, 0.04, 0.02], weight: 25}
    source: handbook
  valve: {model: pass_fail, prior: {mean: 0.995, weight: 200}, source: handbook}

subsystems:
  generator: {series: [starter, diesel]}
  # The generator starts when the grid fails, and the battery is the last resort.
  power: {standby: [grid, generator, battery], switch: breaker}
  pumping: {copies: 3, of: {series: [pump, valve]}, need: 2}

system: {series: [power, pumping]}

tests:
  - {of: grid, time: 2400 h, failures: 5, note: storm days only}
  - {of: starter, trials: 96, failures: 1}
  - {of: diesel, time: 1900 h, failures: 1}
  - {of: pump, time: 52000 h, failures: 8}
  - {of: pump, multiplicities: [31, 2, 0], note: sister plants}
  - {of: system, trials: 6, failures: 0, duration: 72 h}

requirements:
  - {reliability: 0.988, confidence: 80%}
