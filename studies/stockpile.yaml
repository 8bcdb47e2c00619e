# A stockpile of rounds whose igniters and batteries age in storage. How long may they be kept?
# The data are made up.
#   relcli run stockpile.yaml --over storage=0..30
name: Stockpile surveillance

conditions:
  storage: {reference: 0, mission: 10, unit: years}

effects:
  # Ten years multiply the odds of a failure by an uncertain factor, which is each part's own.
  ageing: {of: [igniter, battery], each: true, condition: storage, factor: {low: 1, high: 8}, per: 10, source: expert}

# These priors describe new parts.
components:
  igniter: {model: pass_fail, prior: {mean: 0.98, weight: 40}, source: qualification}
  battery: {model: pass_fail, prior: {mean: 0.97, weight: 30}, source: similar_system}
  motor: {model: pass_fail, prior: {mean: 0.99, weight: 100}, source: qualification}
  guidance: {model: pass_fail, prior: {mean: 0.96, weight: 25}, source: similar_system}

subsystems:
  propulsion: {series: [igniter, motor]}
system: {series: [propulsion, battery, guidance]}

tests:
  # Acceptance, when new
  - {of: igniter, under: {storage: 0}, trials: 240, failures: 3}
  - {of: battery, under: {storage: 0}, trials: 120, failures: 1}
  - {of: guidance, trials: 150, failures: 2}
  # Surveillance
  - {of: battery, under: {storage: 10}, trials: 50, failures: 1}
  - {of: battery, under: {storage: 18}, trials: 40, failures: 1}
  - {of: propulsion, under: {storage: 9}, trials: 40, failures: 1}
  - {of: propulsion, under: {storage: 15}, trials: 30, failures: 3, causes: {igniter: 3}}
  # Firings
  - {of: system, under: {storage: 0}, trials: 24, failures: 1}
  - {of: system, under: {storage: 6}, trials: 20, failures: 0}
  - {of: system, under: {storage: 12}, trials: 20, failures: 2, causes: {igniter: 1}}
  - {of: system, under: {storage: 18}, trials: 18, failures: 5, causes: {igniter: 4}}

requirements:
  - {reliability: 0.85, confidence: 0.8}
