# The ship of Fronczyk and Freeman, "Improving Reliability Estimates with Bayesian Statistics"
# (IDA NS D-5452, 2015). The data are their notional Table 2, and the result is their Table 3:
# 0.15 (0.05, 0.27) at 720 hours.
#
# Their text describes gamma priors of shape 1 that share out the requirement. Those give 0.46, and
# are here as the prior set `as_described`. Priors of shape 1.5 give the table.
name: Ship propulsion and electrical distribution
mission_time: 720 h

components:
  MP:
    label: Main propulsion
    model: exponential
    prior: {gamma: {shape: 1.5, rate: 940}}   # as if 1.5 failures had been seen in 940 h
    source: specification
  SSDG:
    label: Ship service diesel generators
    model: exponential
    prior: {gamma: {shape: 1.5, rate: 440}}
    source: specification
  MCS:
    label: Machinery control system
    model: exponential
    prior: {gamma: {shape: 1.5, rate: 940}}
    source: specification
  APS:
    label: Auxiliary propulsion system
    model: pass_fail                          # used on demand, once a mission
    prior: uniform
    source: none

system:
  series: [MP, SSDG, MCS, APS]

tests:
  - {of: MP, time: 4500 h, failures: 1}
  - {of: SSDG, time: 2000 h, failures: 3}
  - {of: MCS, time: 4500 h, failures: 0}
  - {of: APS, trials: 11, failures: 2}

requirements:
  - {reliability: 0.8, confidence: 80%}

prior_sets:
  as_described:
    MP: {requirement_share: 0.3333}
    SSDG: {requirement_share: 0.3333}
    MCS: {requirement_share: 0.3333}
