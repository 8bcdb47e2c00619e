# Records read from a trial log, with a row for each flight. The drone and its log are made up.
name: Survey drone flight trials
description: Made-up data.

components:
  motor: {model: pass_fail, prior: {mode: 0.97, weight: 30}, source: similar_system}
  autopilot: {model: pass_fail, prior: {mode: 0.95, weight: 20}, source: simulation}
  radio_a: {model: pass_fail, prior: {mode: 0.9, weight: 10}, source: specification}
  radio_b: {same_as: radio_a}
  camera: {model: pass_fail, prior: {mode: 0.95, weight: 15}, source: expert}

subsystems:
  radios: {parallel: [radio_a, radio_b]}

system:
  series: [motor, autopilot, radios, camera]

tests:
  # An empty cell means that nobody looked, and n/a that the part was not exercised.
  - {file: drone_flights.csv, of: system}

requirements:
  - {reliability: 0.7, confidence: 80%}
