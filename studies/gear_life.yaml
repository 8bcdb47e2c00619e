# Gears that wear out, and the tests that would show their life. All numbers are made up.
#
#   relcli plan gear_life.yaml --duration 1500
#   relcli plan gear_life.yaml --units 6 --risks 0.2,0.2
#   relcli report gear_life.yaml --plan --units 6
name: Actuator gear
description: Made-up data.
mission_time: 800 h

components:
  gear:
    model: weibull
    # Years of like gears have settled the shape, so a long test on few units can stand for a short one on many.
    prior: {shape: 2.2, life: {low: 400 h, high: 6000 h}}
    source: similar_system

tests:
  - {of: gear, survived: [{time: 600 h, count: 3}], note: Prototypes}

requirements:
  - {reliability: 0.95, confidence: 90%, goal: 0.99}
