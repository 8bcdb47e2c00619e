# A production decision on a one-shot system, in the manner of Baber, Mense and Reese, "How Bayesian
# Reliability Analysis was Developed and Implemented for Production Decisions": twenty components in
# functional areas, a most likely value and a weight for each prior, and 10 successes in 13 flights.
# The system and all its numbers are made up.
name: Sounding rocket production decision
description: Made-up data. Is the rocket reliable enough to enter production after 13 flights?

components:
  # The weight is how many trials each source is judged to be worth.
  igniter:       {model: pass_fail, prior: {mode: 0.995, weight: 200}, source: qualification}
  motor:         {model: pass_fail, prior: {mode: 0.99, weight: 120}, source: similar_system}
  nozzle:        {model: pass_fail, prior: {mode: 0.998, weight: 150}, source: analysis}
  arming_switch: {model: pass_fail, prior: {mode: 0.997, weight: 250}, source: qualification}
  battery:       {model: pass_fail, prior: {mode: 0.98, weight: 60}, source: test}
  converter:     {model: pass_fail, prior: {mode: 0.995, weight: 150}, source: similar_system}
  harness:       {model: pass_fail, prior: {mode: 0.999, weight: 200}, source: analysis}
  umbilical:     {model: pass_fail, prior: {mode: 0.995, weight: 150}, source: similar_system}
  inertial_unit: {model: pass_fail, prior: {mode: 0.98, weight: 50}, source: simulation}
  receiver:      {model: pass_fail, prior: {mode: 0.99, weight: 100}, source: similar_system}
  computer:      {model: pass_fail, prior: {mode: 0.995, weight: 150}, source: qualification}
  software:      {model: pass_fail, prior: {mode: 0.97, weight: 30}, source: simulation}
  actuators:     {model: pass_fail, prior: {mode: 0.97, weight: 25}, source: expert}
  fin_locks:     {model: pass_fail, prior: {mode: 0.99, weight: 100}, source: test}
  driver:        {model: pass_fail, prior: {mode: 0.995, weight: 150}, source: similar_system}
  airframe:      {model: pass_fail, prior: {mode: 0.999, weight: 250}, source: analysis}
  separation:    {model: pass_fail, prior: {mode: 0.98, weight: 60}, source: test}
  drogue:        {model: pass_fail, prior: {mode: 0.99, weight: 80}, source: similar_system}
  parachute:     {model: pass_fail, prior: {mode: 0.97, weight: 40}, source: expert}
  beacon:        {model: pass_fail, prior: {mode: 0.995, weight: 120}, source: specification}

subsystems:
  propulsion: {series: [igniter, motor, nozzle, arming_switch]}
  power: {series: [battery, converter, harness, umbilical]}
  navigation: {series: [inertial_unit, receiver, computer, software]}
  control: {series: [actuators, fin_locks, driver, airframe]}
  recovery: {series: [separation, drogue, parachute, beacon]}

system:
  series: [propulsion, power, navigation, control, recovery]

tests:
  - {of: propulsion, trials: 12, failures: 0, note: static firings}
  - {of: navigation, trials: 40, failures: 1, causes: {software: 1}, relevance: 0.5, note: captive flights}
  - {of: recovery, trials: 15, failures: 1, note: drop tests}
  - {of: battery, trials: 30, failures: 0}
  # The first five flights carried no recovery section, so they say nothing of it.
  - {of: system, trials: 5, failures: 2, without: [recovery], causes: {actuators: 1, power: 1}}
  - {of: system, trials: 8, failures: 1, passed: [propulsion], note: cause not found}

requirements:
  - {reliability: 0.7, confidence: 80%, goal: 0.8}

costs: {actuators: 2, parachute: 3, software: 1, battery: 1, navigation: 4, recovery: 8, control: 6, system: 60}
