# A missile is stored for years, carried for hours and flown for seconds. Made-up data.
#
#   relcli run missile.yaml
#   relcli run missile.yaml --over "storage=5..25 years"
name: Air-launched missile
description: Made-up data. Fifteen years in a depot, 200 hours on the wing, launch, and 90 seconds of flight.

# The priors are for the bench. Tests on the wing, in the air and after storage teach the three factors.
conditions:
  site: {reference: bench}
effects:
  environment:
    of: guidance
    condition: site
    factors: {depot: {low: 0.0001, high: 0.004}, wing: {low: 1, high: 5}, air: {low: 200, high: 4000}}
    source: expert

components:
  seeker: {model: exponential, prior: {mtbf: {guess: 12000 h}}, source: specification}
  computer: {model: exponential, prior: {mtbf: {guess: 25000 h}}, source: specification}
  motor:
    label: Propellant and case, which age by the calendar
    model: weibull
    prior: {shape: {low: 1.5, high: 6}, life: {low: 12 years, high: 60 years}}
    source: expert
  battery:
    model: weibull
    prior: {shape: {low: 1.2, high: 5}, life: {low: 12 years, high: 60 years}}
    source: expert
  umbilical: {model: pass_fail, prior: {mode: 0.995, weight: 100}, source: similar_system}
  igniter: {model: pass_fail, prior: {mode: 0.98, weight: 40}, source: qualification}
  actuators: {model: pass_fail, prior: {mode: 0.99, weight: 60}, source: qualification}
  fuze: {model: pass_fail, prior: {mode: 0.99, weight: 80}, source: qualification}

subsystems:
  guidance: {series: [seeker, computer]}
  ignition: {copies: 2, of: igniter, need: 1}

# Nothing is needed in the depot, but `duty` lets the units fail there. That shows in the first segment to need them.
segments:
  - {name: storage, duration: 15 years, duty: {system: 1}, under: {site: depot}}
  - {name: carry, duration: 200 h, needs: guidance, duty: {motor: 1, battery: 1}, under: {site: wing}}
  - {name: launch, needs: {series: [umbilical, ignition]}}
  - {name: flight, duration: 90 s, needs: {series: [guidance, battery, motor, actuators, fuze]}, under: {site: air}}

tests:
  - {of: seeker, time: 20000 h, failures: 1, note: Bench}
  - {of: igniter, trials: 120, failures: 2, note: Lot acceptance}
  - {of: motor, trials: 30, failures: 0, duration: 10 years, note: Static firings of aged motors}
  - {of: motor, trials: 24, failures: 1, duration: 18 years, note: Static firings of aged motors}
  - {of: battery, trials: 40, failures: 1, duration: 12 years, note: Surveillance}
  - {of: battery, trials: 30, failures: 2, duration: 18 years, note: Surveillance}
  - {of: carry, time: 9000 h, failures: 3, causes: {seeker: 2, computer: 1}, note: Captive-carry programme}
  - {of: system, segments: {launch: 0, flight: 90 s}, trials: 12, failures: 1, causes: {actuators: 1}, note: New rounds}
  - {of: system, file: missile_firings.csv}

requirements:
  - {name: Whole life, reliability: 0.75}
  - {name: Captive carry, of: carry, mtbf: 2000 h}
  - {name: Free flight, of: flight, reliability: 0.84}

costs: {system: 1200, flight: 900, carry: 60, motor: 90, battery: 25, seeker: 0.05}
