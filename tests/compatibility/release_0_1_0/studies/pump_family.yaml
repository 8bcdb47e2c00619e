# A new pump that has hardly been tested borrows strength from five earlier models. How much it
# borrows depends on how alike those turn out to be. All numbers are made up.
name: A new pump from a known family
description: Made-up data.
mission_time: 500 h

populations:
  pumps: vague

components:
  # Earlier models are not in the diagram. They only inform the population.
  mark_1: {model: exponential, prior: {population: pumps}, source: similar_system}
  mark_2: {model: exponential, prior: {population: pumps}, source: similar_system}
  mark_3: {model: exponential, prior: {population: pumps}, source: similar_system}
  mark_4: {model: exponential, prior: {population: pumps}, source: similar_system}
  mark_5: {model: exponential, prior: {population: pumps}, source: similar_system}
  new_pump: {model: exponential, prior: {population: pumps}, source: similar_system}
  # Two handbooks disagree about the seal. Its tests decide which to believe more.
  seal:
    model: exponential
    source: analysis
    prior:
      mixture:
        - {share: 0.5, prior: {failure_rate: {median: 2e-5, error_factor: 3}}}
        - {share: 0.5, prior: {failure_rate: {median: 2e-4, error_factor: 3}}}

system:
  series: [new_pump, seal]

tests:
  - {of: mark_1, time: 42000, failures: 9}
  - {of: mark_2, time: 65000, failures: 7}
  - {of: mark_3, time: 18000, failures: 6}
  - {of: mark_4, time: 88000, failures: 5}
  - {of: mark_5, time: 30000, failures: 3}
  - {of: new_pump, time: 1500, failures: 0}
  - {of: seal, time: 12000, failures: 0}

requirements:
  - {reliability: 0.85, confidence: 80%}
  - {of: new_pump, mtbf: 4000 h, confidence: 80%}
