# An example from the manual. Made-up data.
mission_time: 2 h
components:
  motor: {model: pass_fail, prior: {mode: 0.97, weight: 30}}
  payload: {model: pass_fail, prior: {mode: 0.95, weight: 10}}
  seeker: {model: exponential, prior: {mtbf: {guess: 100}}}
  computer: {model: exponential, prior: {mtbf: {guess: 400}}}
  radio_a: {model: pass_fail, prior: {mode: 0.9, weight: 10}}
  radio_b: {same_as: radio_a}
subsystems:
  guidance: {series: [seeker, computer]}
  radios: {parallel: [radio_a, radio_b]}
system: {series: [motor, guidance, radios, payload]}
