# An accelerated life test: capacitors were run hot and over their working voltage, to show five years at 40 C.
# The data are made up.
#   relcli run accelerated_life.yaml --over heat=30..60
name: Capacitor bank, accelerated life test
mission_time: 5 years

conditions:
  heat: {reference: 85, mission: 40, unit: C}
  voltage: {reference: 35, mission: 28, unit: V}

effects:
  thermal: {of: capacitor, condition: heat, arrhenius: {low: 0.3, high: 1.2}, source: handbook}
  electrical: {of: capacitor, condition: voltage, power: {low: 1, high: 6}, source: handbook}

components:
  capacitor: {label: Filter capacitor, model: weibull, prior: vague, source: none}

# The bank has one to spare.
system: {copies: 4, of: capacitor, need: 3}

tests:
  # Its columns `heat (C)` and `voltage (V)` are named after the conditions.
  - {file: accelerated_life_units.csv, of: capacitor}

requirements:
  - {reliability: 0.9, confidence: 0.8}
