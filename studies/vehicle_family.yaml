# Four variants of one vehicle, from developmental to operational test. Soldiers are harder on them than test crews
# are, and the ambulance has hardly been driven by either. The data are made up.
#   relcli run vehicle_family.yaml --over variant=carrier,command,engineer,ambulance
#   relcli growth vehicle_family.yaml
name: Vehicle family
time_unit: miles
mission_time: 150

conditions:
  crew: {reference: testers, mission: soldiers}
  variant: {mission: carrier}

effects:
  operational: {of: system, condition: crew, factors: {soldiers: {low: 0.8, high: 4}}, source: similar_system}
  # The variants share their drive train, and differ in what they carry.
  variants: {of: equipment, condition: variant, scatter: {low: 0.2, high: 1.5}, source: expert}

components:
  drive_train: {model: exponential, prior: {mtbf: {guess: 3000}}, source: specification}
  equipment: {model: exponential, prior: {mtbf: {guess: 3000}}, source: specification}
system: {series: [drive_train, equipment]}

phases:
  - {name: DT, planned: 0.80}
  - {name: OT, planned: 0.84, under: {crew: soldiers}}

tests:
  - {of: system, phase: DT, under: {variant: carrier}, time: 48000, failures: 27, causes: {drive_train: 15, equipment: 12}}
  - {of: system, phase: DT, under: {variant: command}, time: 20000, failures: 13, causes: {drive_train: 6, equipment: 7}}
  - {of: system, phase: DT, under: {variant: engineer}, time: 18000, failures: 24, causes: {drive_train: 7, equipment: 17}}
  - {of: system, phase: OT, under: {variant: carrier}, time: 21000, failures: 19, causes: {drive_train: 11, equipment: 8}}
  - {of: system, phase: OT, under: {variant: command}, time: 6000, failures: 5, causes: {drive_train: 2, equipment: 3}}
  - {of: system, phase: OT, under: {variant: engineer}, time: 4000, failures: 9, causes: {drive_train: 2, equipment: 7}}
  - {of: system, phase: OT, under: {variant: ambulance}, time: 1500, failures: 0}

requirements:
  - {mtbf: 900, confidence: 0.8}
  - {name: Ambulance, mtbf: 700, under: {variant: ambulance}}
