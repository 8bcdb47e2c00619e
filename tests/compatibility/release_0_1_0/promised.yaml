# What release 0.1.0 (commit 52930ee) offered and gave. Recorded by running it, and never edited.
# A figure is its value and its Monte Carlo error. A JSON path stands once for each command.
flags:
  run: {--at: None, --level: None, --through: None, --save-draws: None, --all: 'False', --seed: '1', --draws: '100000', --format: table}
  check: {--robust: 'False', --junit: None, --level: None, --through: None, --seed: '1', --draws: '100000', --format: table}
  compare: {--prior-sensitivity: 'False', --level: None, --through: None, --all: 'False', --seed: '1', --draws: '100000',
    --format: table}
  growth: {--level: None, --through: None, --seed: '1', --draws: '100000', --format: table}
  plan: {--requirement: None, --trials: None, --time: None, --failures: None, --add: None, --budget: None, --through: None,
    --seed: '1', --draws: '100000', --format: table}
  report: {--output: report.html, -o: report.html, --figures: None, --level: None, --through: None, --seed: '1', --draws: '100000'}
  init: {--example: None, --from: None, --output: None, -o: None, --through: None, --seed: '1', --draws: '100000'}
  validate: {--format: table}
  schema: {}
api:
  names: [InputError, Result, Study, Summary, UntrustworthyError, Verdict, __version__, assess, load]
  parameters:
    load: [study POSITIONAL_OR_KEYWORD <class 'inspect._empty'>]
    assess: [study POSITIONAL_OR_KEYWORD <class 'inspect._empty'>, seed KEYWORD_ONLY 1, draws KEYWORD_ONLY 100000, at KEYWORD_ONLY
        (), through KEYWORD_ONLY None]
    Result.summary: [self POSITIONAL_OR_KEYWORD <class 'inspect._empty'>, block POSITIONAL_OR_KEYWORD 'system', quantity POSITIONAL_OR_KEYWORD
        'posterior']
    Result.draws: [self POSITIONAL_OR_KEYWORD <class 'inspect._empty'>, block POSITIONAL_OR_KEYWORD 'system', failure_probability
        KEYWORD_ONLY False]
    Result.to_dict: [self POSITIONAL_OR_KEYWORD <class 'inspect._empty'>]
  fields:
    Verdict: [name, probability, mcse, verdict]
    Summary: [mean, sd, median, lower, upper, mcse]
results:
  made_up/manual_diagrams_0.yaml:
    mean: [0.9720702938031205, 0.00010613741725947996]
    probabilities: []
  made_up/manual_models_0.yaml:
    mean: [0.9841537466057998, 4.8333866599574686e-05]
    probabilities: []
  made_up/manual_models_1.yaml:
    mean: [0.9622756498292495, 0.00021970967027495986]
    probabilities: []
  made_up/manual_models_2.yaml:
    mean: [0.9569221137893666, 0.0003132725991131409]
    probabilities: []
  made_up/manual_phases_0.yaml:
    mean: [0.8585587305154642, 0.00015606376153505533]
    probabilities: []
  made_up/manual_priors_0.yaml:
    mean: [0.943012108550072, 0.0]
    probabilities: []
  made_up/manual_records_0.yaml:
    mean: [0.763244037316293, 0.00030710807252177304]
    probabilities: []
  made_up/manual_study_0.yaml:
    mean: [0.9723366876309087, 0.0]
    probabilities:
    - [0.9951253779373277, 0.0]
    - [0.9674921582128106, 0.0]
    - [0.993195143888744, 0.0]
  made_up/random_0.yaml:
    mean: [0.5793375642910482, 0.0002461365475883659]
    probabilities:
    - [0.41838836669921875, 0.0011691232580734894]
  made_up/random_1.yaml:
    mean: [0.7893067823401985, 0.00023356938965756206]
    probabilities:
    - [0.9840262276785714, 0.00039756294225960125]
  made_up/random_2.yaml:
    mean: [0.5849605534032936, 0.0003313258597751418]
    probabilities:
    - [0.45672607421875, 0.0016108522430256932]
  made_up/random_3.yaml:
    mean: [0.8439335322194716, 0.00021501189723974526]
    probabilities:
    - [0.9958918644831731, 0.00016310930463945007]
  made_up/random_4.yaml:
    mean: [0.8961811981806558, 0.0001937932794746961]
    probabilities:
    - [0.9992574055989584, 6.023691691879339e-05]
  made_up/random_5.yaml:
    mean: [0.8932088531593894, 0.00014533101878266694]
    probabilities:
    - [0.99993896484375, 1.888225041508081e-05]
  studies/cooling_plant.yaml:
    mean: [0.938656331187213, 6.930173849477247e-05]
    probabilities:
    - [0.9211338588169643, 0.0007196518152591947]
  studies/drone_flights.yaml:
    mean: [0.7762595974412582, 0.00018097407931206403]
    probabilities:
    - [0.8593488420758929, 0.000950528428960952]
  studies/five_subsystems.yaml:
    mean: [0.7174628068619358, 0.00016286842086105275]
    probabilities:
    - [0.92034912109375, 0.0007444560413990785]
  studies/optical_terminal.yaml:
    mean: [0.9263356133593936, 0.00013580154812890528]
    probabilities:
    - [0.9277860201322116, 0.0008022516547186095]
  studies/production.yaml:
    mean: [0.6668757866517111, 0.00014439754230659733]
    probabilities:
    - [0.25810023716517855, 0.001119896053150575]
  studies/pump_family.yaml:
    mean: [0.9174138959789166, 0.00014733903248126488]
    probabilities:
    - [0.9211457001278772, 0.0008518647795956012]
    - [0.9073489450127877, 0.0009164444844076925]
  studies/series.yaml:
    mean: [0.6715994029013552, 0.00030975744956936787]
    probabilities:
    - [0.740449168797954, 0.0013856471250597456]
  studies/series_24_system_tests.yaml:
    mean: [0.8202609486346677, 0.00015219640193633567]
    probabilities:
    - [0.999267578125, 8.38084252883038e-05]
  studies/series_8_system_tests.yaml:
    mean: [0.7260181724122869, 0.00024860799073730207]
    probabilities:
    - [0.9161289760044643, 0.001034463520851361]
  studies/ship.yaml:
    mean: [0.14635265308832918, 0.0002811254149734357]
    probabilities:
    - [0.0, 9.990409207161126e-06]
  studies/starter.yaml:
    mean: [0.9319259938304362, 0.0001264039364676518]
    probabilities:
    - [0.6836437020460358, 0.0014699310339624286]
  studies/test_fix_test.yaml:
    mean: [0.8419881719107888, 0.00012597954180711135]
    probabilities:
    - [0.8399483816964286, 0.0012753478996072915]
  studies/two_components.yaml:
    mean: [0.6879644117118084, 0.00039210896652584727]
    probabilities:
    - [0.19588195332480818, 0.0012544429803834371]
record_files:
  files/byte_order_mark.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/excel_s_unicode_text.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/windows_1252_and_old_mac_line_ends.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/european.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/sep_line.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/thousands.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/spaces.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/case_and_stray_spaces.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/unit_in_the_heading.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/unit_in_the_cell.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/dates_and_remarks.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/labelled_total.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/unlabelled_total.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/headings_repeated.csv: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/workbook.xlsx: {layout: summary, rows: 2, trials: 1200, time: 4500.5, failures: 3}
  files/settled_0.csv: {layout: summary, rows: 1, time: 1500.0, failures: 1}
  files/settled_1.csv: {layout: summary, rows: 1, time: 1.5, failures: 1}
  files/settled_2.csv: {layout: summary, rows: 2, time: 3.75, failures: 1}
  files/settled_3.csv: {layout: life data, rows: 3, trials: 2.0, time: 14.0, failures: 1.0}
  files/settled_4.csv: {layout: life data, rows: 2, trials: 2.0, time: 14.0, failures: 1.0}
  files/settled_5.csv: {layout: life data, rows: 1, trials: 3.0, time: 15.0, failures: 3.0}
  files/settled_6.csv: {layout: life data, rows: 1, trials: 1.0, time: 5.0, failures: 1.0}
  files/settled_7.csv: {layout: summary, rows: 2, time: 12.0, failures: 1}
  files/settled_8.csv: {layout: summary, rows: 3, time: 24.0, failures: 2}
  files/settled_9.csv: {layout: summary, rows: 3, time: 24.0, failures: 2}
  files/settled_10.csv: {layout: summary, rows: 2, time: 12.0, failures: 1}
  files/settled_11.csv: {layout: summary, rows: 4, time: 15.0, failures: 2}
  files/settled_12.csv: {layout: summary, rows: 2, time: 12.0, failures: 1}
  files/settled_13.csv: {layout: summary, rows: 1, time: 1.5, failures: 1}
  files/summary.csv: {layout: summary, rows: 3, trials: 30, time: 1560.0, failures: 6}
  files/trial_log.csv: {layout: trial log, rows: 3, trials: 3, failures: 1}
  files/life_data.csv: {layout: life data, rows: 4, trials: 10.0, time: 6810.0, failures: 4.0}
  files/readings.csv: {layout: readings, rows: 3, readings: 3}
commands:
  run studies/optical_terminal.yaml --at 100 --level 90% --draws 2000:
    status: 0
    csv: block,quantity,at,mean,sd,median,lower,upper,mcse,estimate,bound,name,metric,threshold,confidence,probability,verdict
    json: ['blocks.*.classical.basis: text', 'blocks.*.classical.left_out[]: text', blocks.*.classical.mtbf, 'blocks.*.classical.reliability.bound:
        number', 'blocks.*.classical.reliability.estimate: number', 'blocks.*.classical.reliability.lower: number', 'blocks.*.classical.reliability.upper:
        number', blocks.*.common_cause, 'blocks.*.curve[].lower: number', 'blocks.*.curve[].lower_mcse: number', 'blocks.*.curve[].mcse:
        number', 'blocks.*.curve[].mean: number', 'blocks.*.curve[].median: number', 'blocks.*.curve[].median_mcse: number',
      'blocks.*.curve[].sd: number', 'blocks.*.curve[].time: number', 'blocks.*.curve[].upper: number', 'blocks.*.curve[].upper_mcse:
        number', 'blocks.*.failure_probability.lower: number', 'blocks.*.failure_probability.lower_mcse: number', 'blocks.*.failure_probability.mcse:
        number', 'blocks.*.failure_probability.mean: number', 'blocks.*.failure_probability.median: number', 'blocks.*.failure_probability.median_mcse:
        number', 'blocks.*.failure_probability.sd: number', 'blocks.*.failure_probability.upper: number', 'blocks.*.failure_probability.upper_mcse:
        number', blocks.*.failure_rate, 'blocks.*.importance.birnbaum: number', 'blocks.*.importance.birnbaum_mcse: number',
      'blocks.*.importance.improvement: number', 'blocks.*.importance.improvement_mcse: number', 'blocks.*.importance.uncertainty_share:
        number', 'blocks.*.importance.uncertainty_share_mcse: number', 'blocks.*.kind: text', 'blocks.*.label: text', 'blocks.*.maximum_likelihood.life:
        number', 'blocks.*.maximum_likelihood.mean: number', 'blocks.*.maximum_likelihood.mean_life: number', 'blocks.*.maximum_likelihood.noise_sd:
        number', 'blocks.*.maximum_likelihood.sd: number', 'blocks.*.maximum_likelihood.shape: number', 'blocks.*.maximum_likelihood.slope:
        number', 'blocks.*.maximum_likelihood.slope_sd: number', 'blocks.*.members[]: text', 'blocks.*.model: text', blocks.*.mtbf,
      'blocks.*.parameters.life.lower: number', 'blocks.*.parameters.life.lower_mcse: number', 'blocks.*.parameters.life.mcse:
        number', 'blocks.*.parameters.life.mean: number', 'blocks.*.parameters.life.median: number', 'blocks.*.parameters.life.median_mcse:
        number', 'blocks.*.parameters.life.sd: number', 'blocks.*.parameters.life.upper: number', 'blocks.*.parameters.life.upper_mcse:
        number', 'blocks.*.parameters.mean.lower: number', 'blocks.*.parameters.mean.lower_mcse: number', 'blocks.*.parameters.mean.mcse:
        number', 'blocks.*.parameters.mean.mean: number', 'blocks.*.parameters.mean.median: number', 'blocks.*.parameters.mean.median_mcse:
        number', 'blocks.*.parameters.mean.sd: number', 'blocks.*.parameters.mean.upper: number', 'blocks.*.parameters.mean.upper_mcse:
        number', 'blocks.*.parameters.mean_life.lower: number', 'blocks.*.parameters.mean_life.lower_mcse: number', blocks.*.parameters.mean_life.mcse,
      blocks.*.parameters.mean_life.mean, 'blocks.*.parameters.mean_life.median: number', 'blocks.*.parameters.mean_life.median_mcse:
        number', blocks.*.parameters.mean_life.sd, 'blocks.*.parameters.mean_life.upper: number', 'blocks.*.parameters.mean_life.upper_mcse:
        number', 'blocks.*.parameters.noise_sd.lower: number', 'blocks.*.parameters.noise_sd.lower_mcse: number', 'blocks.*.parameters.noise_sd.mcse:
        number', 'blocks.*.parameters.noise_sd.mean: number', 'blocks.*.parameters.noise_sd.median: number', 'blocks.*.parameters.noise_sd.median_mcse:
        number', 'blocks.*.parameters.noise_sd.sd: number', 'blocks.*.parameters.noise_sd.upper: number', 'blocks.*.parameters.noise_sd.upper_mcse:
        number', 'blocks.*.parameters.sd.lower: number', 'blocks.*.parameters.sd.lower_mcse: number', 'blocks.*.parameters.sd.mcse:
        number', 'blocks.*.parameters.sd.mean: number', 'blocks.*.parameters.sd.median: number', 'blocks.*.parameters.sd.median_mcse:
        number', 'blocks.*.parameters.sd.sd: number', 'blocks.*.parameters.sd.upper: number', 'blocks.*.parameters.sd.upper_mcse:
        number', 'blocks.*.parameters.shape.lower: number', 'blocks.*.parameters.shape.lower_mcse: number', 'blocks.*.parameters.shape.mcse:
        number', 'blocks.*.parameters.shape.mean: number', 'blocks.*.parameters.shape.median: number', 'blocks.*.parameters.shape.median_mcse:
        number', 'blocks.*.parameters.shape.sd: number', 'blocks.*.parameters.shape.upper: number', 'blocks.*.parameters.shape.upper_mcse:
        number', 'blocks.*.parameters.slope.lower: number', 'blocks.*.parameters.slope.lower_mcse: number', 'blocks.*.parameters.slope.mcse:
        number', 'blocks.*.parameters.slope.mean: number', 'blocks.*.parameters.slope.median: number', 'blocks.*.parameters.slope.median_mcse:
        number', 'blocks.*.parameters.slope.sd: number', 'blocks.*.parameters.slope.upper: number', 'blocks.*.parameters.slope.upper_mcse:
        number', 'blocks.*.parameters.slope_sd.lower: number', 'blocks.*.parameters.slope_sd.lower_mcse: number', 'blocks.*.parameters.slope_sd.mcse:
        number', 'blocks.*.parameters.slope_sd.mean: number', 'blocks.*.parameters.slope_sd.median: number', 'blocks.*.parameters.slope_sd.median_mcse:
        number', 'blocks.*.parameters.slope_sd.sd: number', 'blocks.*.parameters.slope_sd.upper: number', 'blocks.*.parameters.slope_sd.upper_mcse:
        number', 'blocks.*.posterior.lower: number', 'blocks.*.posterior.lower_mcse: number', 'blocks.*.posterior.mcse: number',
      'blocks.*.posterior.mean: number', 'blocks.*.posterior.median: number', 'blocks.*.posterior.median_mcse: number', 'blocks.*.posterior.sd:
        number', 'blocks.*.posterior.upper: number', 'blocks.*.posterior.upper_mcse: number', 'blocks.*.prior.lower: number',
      'blocks.*.prior.lower_mcse: number', 'blocks.*.prior.mcse: number', 'blocks.*.prior.mean: number', 'blocks.*.prior.median:
        number', 'blocks.*.prior.median_mcse: number', 'blocks.*.prior.sd: number', 'blocks.*.prior.upper: number', 'blocks.*.prior.upper_mcse:
        number', 'blocks.*.prior_distribution: text', blocks.*.prior_note, 'blocks.*.prior_worth.trials: number', blocks.*.same_as,
      'blocks.*.source: text', 'credible_level: number', 'format: number', 'mission_time: number', 'name: text', 'requirements[].at:
        number', 'requirements[].bound: number', 'requirements[].bound_mcse: number', 'requirements[].confidence: number',
      'requirements[].mcse: number', 'requirements[].metric: text', 'requirements[].name: text', 'requirements[].of: text',
      'requirements[].prior_probability', 'requirements[].prior_probability_mcse', 'requirements[].probability: number', 'requirements[].threshold:
        number', 'requirements[].verdict: text', 'run.draws: number', 'run.effective_draws: number', 'run.files[].path: text',
      'run.files[].sha256: text', 'run.method: text', 'run.seed: number', 'run.versions.numpy: text', 'run.versions.python:
        text', 'run.versions.relcli: text', 'run.versions.scipy: text', 'single_points_of_failure[]: text', through, 'time_unit:
        text']
  run studies/cooling_plant.yaml --all --draws 2000:
    status: 0
    csv: block,quantity,at,mean,sd,median,lower,upper,mcse,estimate,bound,name,metric,threshold,confidence,probability,verdict
    json: ['blocks.*.classical.mtbf.bound: number', 'blocks.*.classical.mtbf.estimate: number', 'blocks.*.classical.mtbf.lower:
        number', 'blocks.*.classical.mtbf.upper: number', 'blocks.*.common_cause.posterior.lower: number', 'blocks.*.common_cause.posterior.lower_mcse:
        number', 'blocks.*.common_cause.posterior.mcse: number', 'blocks.*.common_cause.posterior.mean: number', 'blocks.*.common_cause.posterior.median:
        number', 'blocks.*.common_cause.posterior.median_mcse: number', 'blocks.*.common_cause.posterior.sd: number', 'blocks.*.common_cause.posterior.upper:
        number', 'blocks.*.common_cause.posterior.upper_mcse: number', 'blocks.*.common_cause.prior.lower: number', 'blocks.*.common_cause.prior.lower_mcse:
        number', 'blocks.*.common_cause.prior.mcse: number', 'blocks.*.common_cause.prior.mean: number', 'blocks.*.common_cause.prior.median:
        number', 'blocks.*.common_cause.prior.median_mcse: number', 'blocks.*.common_cause.prior.sd: number', 'blocks.*.common_cause.prior.upper:
        number', 'blocks.*.common_cause.prior.upper_mcse: number', 'blocks.*.failure_rate.lower: number', 'blocks.*.failure_rate.lower_mcse:
        number', 'blocks.*.failure_rate.mcse: number', 'blocks.*.failure_rate.mean: number', 'blocks.*.failure_rate.median:
        number', 'blocks.*.failure_rate.median_mcse: number', 'blocks.*.failure_rate.sd: number', 'blocks.*.failure_rate.upper:
        number', 'blocks.*.failure_rate.upper_mcse: number', blocks.*.label, blocks.*.maximum_likelihood, 'blocks.*.mtbf.lower:
        number', 'blocks.*.mtbf.lower_mcse: number', 'blocks.*.mtbf.mcse: number', 'blocks.*.mtbf.mean: number', 'blocks.*.mtbf.median:
        number', 'blocks.*.mtbf.median_mcse: number', 'blocks.*.mtbf.sd: number', 'blocks.*.mtbf.upper: number', 'blocks.*.mtbf.upper_mcse:
        number', 'blocks.*.prior_worth.failures: number', 'blocks.*.prior_worth.time: number', 'blocks.*.same_as: text', 'requirements[].prior_probability:
        number', 'requirements[].prior_probability_mcse: number']
  run studies/pump_family.yaml --draws 2000:
    status: 0
    csv: block,quantity,at,mean,sd,median,lower,upper,mcse,estimate,bound,name,metric,threshold,confidence,probability,verdict
    json: ['blocks.*.mixture[].distribution: text', 'blocks.*.mixture[].prior_share: number', 'blocks.*.mixture[].share: number',
      'blocks.*.mixture[].share_mcse: number', blocks.*.prior_worth, 'populations.*.rate.lower: number', 'populations.*.rate.lower_mcse:
        number', populations.*.rate.mcse, populations.*.rate.mean, 'populations.*.rate.median: number', 'populations.*.rate.median_mcse:
        number', populations.*.rate.sd, 'populations.*.rate.upper: number', 'populations.*.rate.upper_mcse: number', 'populations.*.shape.lower:
        number', 'populations.*.shape.lower_mcse: number', 'populations.*.shape.mcse: number', 'populations.*.shape.mean:
        number', 'populations.*.shape.median: number', 'populations.*.shape.median_mcse: number', 'populations.*.shape.sd:
        number', 'populations.*.shape.upper: number', 'populations.*.shape.upper_mcse: number']
  run studies/test_fix_test.yaml --draws 2000:
    status: 0
    csv: block,quantity,at,mean,sd,median,lower,upper,mcse,estimate,bound,name,metric,threshold,confidence,probability,verdict
    json: ['blocks.*.fix_effectiveness.*.posterior.lower: number', 'blocks.*.fix_effectiveness.*.posterior.lower_mcse: number',
      'blocks.*.fix_effectiveness.*.posterior.mcse: number', 'blocks.*.fix_effectiveness.*.posterior.mean: number', 'blocks.*.fix_effectiveness.*.posterior.median:
        number', 'blocks.*.fix_effectiveness.*.posterior.median_mcse: number', 'blocks.*.fix_effectiveness.*.posterior.sd:
        number', 'blocks.*.fix_effectiveness.*.posterior.upper: number', 'blocks.*.fix_effectiveness.*.posterior.upper_mcse:
        number', 'blocks.*.fix_effectiveness.*.prior.lower: number', 'blocks.*.fix_effectiveness.*.prior.lower_mcse: number',
      'blocks.*.fix_effectiveness.*.prior.mcse: number', 'blocks.*.fix_effectiveness.*.prior.mean: number', 'blocks.*.fix_effectiveness.*.prior.median:
        number', 'blocks.*.fix_effectiveness.*.prior.median_mcse: number', 'blocks.*.fix_effectiveness.*.prior.sd: number',
      'blocks.*.fix_effectiveness.*.prior.upper: number', 'blocks.*.fix_effectiveness.*.prior.upper_mcse: number', mission_time,
      'requirements[].at', 'through: text']
  run studies/drone_flights.yaml --draws 2000:
    status: 0
    csv: block,quantity,at,mean,sd,median,lower,upper,mcse,estimate,bound,name,metric,threshold,confidence,probability,verdict
    json: ['record_files[].failures: number', 'record_files[].layout: text', 'record_files[].path: text', 'record_files[].readings',
      'record_files[].rows: number', 'record_files[].sheet', 'record_files[].time', 'record_files[].trials: number', 'record_files[].unused_columns[]:
        text']
  check studies/series_24_system_tests.yaml --draws 2000:
    status: 0
    csv: path,study,name,of,metric,threshold,at,confidence,probability,mcse,prior_probability,prior_probability_mcse,bound,bound_mcse,verdict
    json: ['format: number', 'studies[].blocks.*.classical.basis: text', 'studies[].blocks.*.classical.mtbf', 'studies[].blocks.*.classical.reliability.bound:
        number', 'studies[].blocks.*.classical.reliability.estimate: number', 'studies[].blocks.*.classical.reliability.lower:
        number', 'studies[].blocks.*.classical.reliability.upper: number', 'studies[].blocks.*.common_cause', 'studies[].blocks.*.failure_probability.lower:
        number', 'studies[].blocks.*.failure_probability.lower_mcse: number', 'studies[].blocks.*.failure_probability.mcse:
        number', 'studies[].blocks.*.failure_probability.mean: number', 'studies[].blocks.*.failure_probability.median: number',
      'studies[].blocks.*.failure_probability.median_mcse: number', 'studies[].blocks.*.failure_probability.sd: number', 'studies[].blocks.*.failure_probability.upper:
        number', 'studies[].blocks.*.failure_probability.upper_mcse: number', 'studies[].blocks.*.failure_rate', 'studies[].blocks.*.importance.birnbaum:
        number', 'studies[].blocks.*.importance.birnbaum_mcse: number', 'studies[].blocks.*.importance.improvement: number',
      'studies[].blocks.*.importance.improvement_mcse: number', 'studies[].blocks.*.importance.uncertainty_share: number',
      'studies[].blocks.*.importance.uncertainty_share_mcse: number', 'studies[].blocks.*.kind: text', 'studies[].blocks.*.label',
      'studies[].blocks.*.maximum_likelihood', 'studies[].blocks.*.members[]: text', 'studies[].blocks.*.model: text', 'studies[].blocks.*.mtbf',
      'studies[].blocks.*.posterior.lower: number', 'studies[].blocks.*.posterior.lower_mcse: number', 'studies[].blocks.*.posterior.mcse:
        number', 'studies[].blocks.*.posterior.mean: number', 'studies[].blocks.*.posterior.median: number', 'studies[].blocks.*.posterior.median_mcse:
        number', 'studies[].blocks.*.posterior.sd: number', 'studies[].blocks.*.posterior.upper: number', 'studies[].blocks.*.posterior.upper_mcse:
        number', 'studies[].blocks.*.prior.lower: number', 'studies[].blocks.*.prior.lower_mcse: number', 'studies[].blocks.*.prior.mcse:
        number', 'studies[].blocks.*.prior.mean: number', 'studies[].blocks.*.prior.median: number', 'studies[].blocks.*.prior.median_mcse:
        number', 'studies[].blocks.*.prior.sd: number', 'studies[].blocks.*.prior.upper: number', 'studies[].blocks.*.prior.upper_mcse:
        number', 'studies[].blocks.*.prior_distribution: text', 'studies[].blocks.*.prior_note', 'studies[].blocks.*.prior_worth.trials:
        number', 'studies[].blocks.*.same_as', 'studies[].blocks.*.source: text', 'studies[].credible_level: number', 'studies[].error',
      'studies[].format: number', 'studies[].mission_time', 'studies[].name: text', 'studies[].passed: truth', 'studies[].path:
        text', 'studies[].requirements[].at', 'studies[].requirements[].bound: number', 'studies[].requirements[].bound_mcse:
        number', 'studies[].requirements[].confidence: number', 'studies[].requirements[].mcse: number', 'studies[].requirements[].metric:
        text', 'studies[].requirements[].name: text', 'studies[].requirements[].of: text', 'studies[].requirements[].prior_probability:
        number', 'studies[].requirements[].prior_probability_mcse: number', 'studies[].requirements[].probability: number',
      'studies[].requirements[].threshold: number', 'studies[].requirements[].verdict: text', 'studies[].run.draws: number',
      'studies[].run.effective_draws: number', 'studies[].run.files[].path: text', 'studies[].run.files[].sha256: text', 'studies[].run.method:
        text', 'studies[].run.seed: number', 'studies[].run.versions.numpy: text', 'studies[].run.versions.python: text',
      'studies[].run.versions.relcli: text', 'studies[].run.versions.scipy: text', 'studies[].single_points_of_failure[]:
        text', 'studies[].through', 'studies[].time_unit: text', 'studies[].warnings[].code: text', 'studies[].warnings[].message:
        text']
  check studies/ship.yaml --robust --draws 2000:
    status: 1
    csv: path,study,name,of,metric,threshold,at,confidence,probability,mcse,prior_probability,prior_probability_mcse,bound,bound_mcse,verdict,worst_verdict
    json: ['studies[].blocks.*.classical.mtbf.bound: number', 'studies[].blocks.*.classical.mtbf.estimate: number', 'studies[].blocks.*.classical.mtbf.lower:
        number', 'studies[].blocks.*.classical.mtbf.upper: number', 'studies[].blocks.*.failure_rate.lower: number', 'studies[].blocks.*.failure_rate.lower_mcse:
        number', 'studies[].blocks.*.failure_rate.mcse: number', 'studies[].blocks.*.failure_rate.mean: number', 'studies[].blocks.*.failure_rate.median:
        number', 'studies[].blocks.*.failure_rate.median_mcse: number', 'studies[].blocks.*.failure_rate.sd: number', 'studies[].blocks.*.failure_rate.upper:
        number', 'studies[].blocks.*.failure_rate.upper_mcse: number', 'studies[].blocks.*.label: text', 'studies[].blocks.*.mtbf.lower:
        number', 'studies[].blocks.*.mtbf.lower_mcse: number', 'studies[].blocks.*.mtbf.mcse: number', 'studies[].blocks.*.mtbf.mean:
        number', 'studies[].blocks.*.mtbf.median: number', 'studies[].blocks.*.mtbf.median_mcse: number', 'studies[].blocks.*.mtbf.sd:
        number', 'studies[].blocks.*.mtbf.upper: number', 'studies[].blocks.*.mtbf.upper_mcse: number', 'studies[].blocks.*.prior_worth.failures:
        number', 'studies[].blocks.*.prior_worth.time: number', 'studies[].mission_time: number', 'studies[].requirements[].at:
        number', 'studies[].robust: truth', 'studies[].variants.as_described.blocks.*.classical.basis', 'studies[].variants.as_described.blocks.*.classical.mtbf',
      'studies[].variants.as_described.blocks.*.classical.reliability', 'studies[].variants.as_described.blocks.*.failure_probability.lower:
        number', 'studies[].variants.as_described.blocks.*.failure_probability.lower_mcse: number', 'studies[].variants.as_described.blocks.*.failure_probability.mcse:
        number', 'studies[].variants.as_described.blocks.*.failure_probability.mean: number', 'studies[].variants.as_described.blocks.*.failure_probability.median:
        number', 'studies[].variants.as_described.blocks.*.failure_probability.median_mcse: number', 'studies[].variants.as_described.blocks.*.failure_probability.sd:
        number', 'studies[].variants.as_described.blocks.*.failure_probability.upper: number', 'studies[].variants.as_described.blocks.*.failure_probability.upper_mcse:
        number', 'studies[].variants.as_described.blocks.*.failure_rate', 'studies[].variants.as_described.blocks.*.importance',
      'studies[].variants.as_described.blocks.*.kind: text', 'studies[].variants.as_described.blocks.*.members[]: text', 'studies[].variants.as_described.blocks.*.mtbf',
      'studies[].variants.as_described.blocks.*.posterior.lower: number', 'studies[].variants.as_described.blocks.*.posterior.lower_mcse:
        number', 'studies[].variants.as_described.blocks.*.posterior.mcse: number', 'studies[].variants.as_described.blocks.*.posterior.mean:
        number', 'studies[].variants.as_described.blocks.*.posterior.median: number', 'studies[].variants.as_described.blocks.*.posterior.median_mcse:
        number', 'studies[].variants.as_described.blocks.*.posterior.sd: number', 'studies[].variants.as_described.blocks.*.posterior.upper:
        number', 'studies[].variants.as_described.blocks.*.posterior.upper_mcse: number', 'studies[].variants.as_described.blocks.*.prior.lower:
        number', 'studies[].variants.as_described.blocks.*.prior.lower_mcse: number', 'studies[].variants.as_described.blocks.*.prior.mcse:
        number', 'studies[].variants.as_described.blocks.*.prior.mean: number', 'studies[].variants.as_described.blocks.*.prior.median:
        number', 'studies[].variants.as_described.blocks.*.prior.median_mcse: number', 'studies[].variants.as_described.blocks.*.prior.sd:
        number', 'studies[].variants.as_described.blocks.*.prior.upper: number', 'studies[].variants.as_described.blocks.*.prior.upper_mcse:
        number', 'studies[].variants.as_described.blocks.*.prior_worth', 'studies[].variants.as_described.credible_level:
        number', 'studies[].variants.as_described.error', 'studies[].variants.as_described.format: number', 'studies[].variants.as_described.mission_time:
        number', 'studies[].variants.as_described.name: text', 'studies[].variants.as_described.requirements[].at: number',
      'studies[].variants.as_described.requirements[].bound: number', 'studies[].variants.as_described.requirements[].bound_mcse:
        number', 'studies[].variants.as_described.requirements[].confidence: number', 'studies[].variants.as_described.requirements[].mcse:
        number', 'studies[].variants.as_described.requirements[].metric: text', 'studies[].variants.as_described.requirements[].name:
        text', 'studies[].variants.as_described.requirements[].of: text', 'studies[].variants.as_described.requirements[].prior_probability:
        number', 'studies[].variants.as_described.requirements[].prior_probability_mcse: number', 'studies[].variants.as_described.requirements[].probability:
        number', 'studies[].variants.as_described.requirements[].threshold: number', 'studies[].variants.as_described.requirements[].verdict:
        text', 'studies[].variants.as_described.run.draws: number', 'studies[].variants.as_described.run.effective_draws:
        number', 'studies[].variants.as_described.run.files[].path: text', 'studies[].variants.as_described.run.files[].sha256:
        text', 'studies[].variants.as_described.run.method: text', 'studies[].variants.as_described.run.seed: number', 'studies[].variants.as_described.run.versions.numpy:
        text', 'studies[].variants.as_described.run.versions.python: text', 'studies[].variants.as_described.run.versions.relcli:
        text', 'studies[].variants.as_described.run.versions.scipy: text', 'studies[].variants.as_described.through', 'studies[].variants.as_described.time_unit:
        text', 'studies[].variants.as_written.blocks.*.classical.basis: text', 'studies[].variants.as_written.blocks.*.classical.mtbf.bound:
        number', 'studies[].variants.as_written.blocks.*.classical.mtbf.estimate: number', 'studies[].variants.as_written.blocks.*.classical.mtbf.lower:
        number', 'studies[].variants.as_written.blocks.*.classical.mtbf.upper: number', 'studies[].variants.as_written.blocks.*.classical.reliability.bound:
        number', 'studies[].variants.as_written.blocks.*.classical.reliability.estimate: number', 'studies[].variants.as_written.blocks.*.classical.reliability.lower:
        number', 'studies[].variants.as_written.blocks.*.classical.reliability.upper: number', 'studies[].variants.as_written.blocks.*.common_cause',
      'studies[].variants.as_written.blocks.*.failure_probability.lower: number', 'studies[].variants.as_written.blocks.*.failure_probability.lower_mcse:
        number', 'studies[].variants.as_written.blocks.*.failure_probability.mcse: number', 'studies[].variants.as_written.blocks.*.failure_probability.mean:
        number', 'studies[].variants.as_written.blocks.*.failure_probability.median: number', 'studies[].variants.as_written.blocks.*.failure_probability.median_mcse:
        number', 'studies[].variants.as_written.blocks.*.failure_probability.sd: number', 'studies[].variants.as_written.blocks.*.failure_probability.upper:
        number', 'studies[].variants.as_written.blocks.*.failure_probability.upper_mcse: number', 'studies[].variants.as_written.blocks.*.failure_rate.lower:
        number', 'studies[].variants.as_written.blocks.*.failure_rate.lower_mcse: number', 'studies[].variants.as_written.blocks.*.failure_rate.mcse:
        number', 'studies[].variants.as_written.blocks.*.failure_rate.mean: number', 'studies[].variants.as_written.blocks.*.failure_rate.median:
        number', 'studies[].variants.as_written.blocks.*.failure_rate.median_mcse: number', 'studies[].variants.as_written.blocks.*.failure_rate.sd:
        number', 'studies[].variants.as_written.blocks.*.failure_rate.upper: number', 'studies[].variants.as_written.blocks.*.failure_rate.upper_mcse:
        number', 'studies[].variants.as_written.blocks.*.importance.birnbaum: number', 'studies[].variants.as_written.blocks.*.importance.birnbaum_mcse:
        number', 'studies[].variants.as_written.blocks.*.importance.improvement: number', 'studies[].variants.as_written.blocks.*.importance.improvement_mcse:
        number', 'studies[].variants.as_written.blocks.*.importance.uncertainty_share: number', 'studies[].variants.as_written.blocks.*.importance.uncertainty_share_mcse:
        number', 'studies[].variants.as_written.blocks.*.kind: text', 'studies[].variants.as_written.blocks.*.label: text',
      'studies[].variants.as_written.blocks.*.maximum_likelihood', 'studies[].variants.as_written.blocks.*.members[]: text',
      'studies[].variants.as_written.blocks.*.model: text', 'studies[].variants.as_written.blocks.*.mtbf.lower: number', 'studies[].variants.as_written.blocks.*.mtbf.lower_mcse:
        number', 'studies[].variants.as_written.blocks.*.mtbf.mcse: number', 'studies[].variants.as_written.blocks.*.mtbf.mean:
        number', 'studies[].variants.as_written.blocks.*.mtbf.median: number', 'studies[].variants.as_written.blocks.*.mtbf.median_mcse:
        number', 'studies[].variants.as_written.blocks.*.mtbf.sd: number', 'studies[].variants.as_written.blocks.*.mtbf.upper:
        number', 'studies[].variants.as_written.blocks.*.mtbf.upper_mcse: number', 'studies[].variants.as_written.blocks.*.posterior.lower:
        number', 'studies[].variants.as_written.blocks.*.posterior.lower_mcse: number', 'studies[].variants.as_written.blocks.*.posterior.mcse:
        number', 'studies[].variants.as_written.blocks.*.posterior.mean: number', 'studies[].variants.as_written.blocks.*.posterior.median:
        number', 'studies[].variants.as_written.blocks.*.posterior.median_mcse: number', 'studies[].variants.as_written.blocks.*.posterior.sd:
        number', 'studies[].variants.as_written.blocks.*.posterior.upper: number', 'studies[].variants.as_written.blocks.*.posterior.upper_mcse:
        number', 'studies[].variants.as_written.blocks.*.prior.lower: number', 'studies[].variants.as_written.blocks.*.prior.lower_mcse:
        number', 'studies[].variants.as_written.blocks.*.prior.mcse: number', 'studies[].variants.as_written.blocks.*.prior.mean:
        number', 'studies[].variants.as_written.blocks.*.prior.median: number', 'studies[].variants.as_written.blocks.*.prior.median_mcse:
        number', 'studies[].variants.as_written.blocks.*.prior.sd: number', 'studies[].variants.as_written.blocks.*.prior.upper:
        number', 'studies[].variants.as_written.blocks.*.prior.upper_mcse: number', 'studies[].variants.as_written.blocks.*.prior_distribution:
        text', 'studies[].variants.as_written.blocks.*.prior_note', 'studies[].variants.as_written.blocks.*.prior_worth.failures:
        number', 'studies[].variants.as_written.blocks.*.prior_worth.time: number', 'studies[].variants.as_written.blocks.*.prior_worth.trials:
        number', 'studies[].variants.as_written.blocks.*.same_as', 'studies[].variants.as_written.blocks.*.source: text',
      'studies[].variants.as_written.credible_level: number', 'studies[].variants.as_written.error', 'studies[].variants.as_written.format:
        number', 'studies[].variants.as_written.mission_time: number', 'studies[].variants.as_written.name: text', 'studies[].variants.as_written.requirements[].at:
        number', 'studies[].variants.as_written.requirements[].bound: number', 'studies[].variants.as_written.requirements[].bound_mcse:
        number', 'studies[].variants.as_written.requirements[].confidence: number', 'studies[].variants.as_written.requirements[].mcse:
        number', 'studies[].variants.as_written.requirements[].metric: text', 'studies[].variants.as_written.requirements[].name:
        text', 'studies[].variants.as_written.requirements[].of: text', 'studies[].variants.as_written.requirements[].prior_probability:
        number', 'studies[].variants.as_written.requirements[].prior_probability_mcse: number', 'studies[].variants.as_written.requirements[].probability:
        number', 'studies[].variants.as_written.requirements[].threshold: number', 'studies[].variants.as_written.requirements[].verdict:
        text', 'studies[].variants.as_written.run.draws: number', 'studies[].variants.as_written.run.effective_draws: number',
      'studies[].variants.as_written.run.files[].path: text', 'studies[].variants.as_written.run.files[].sha256: text', 'studies[].variants.as_written.run.method:
        text', 'studies[].variants.as_written.run.seed: number', 'studies[].variants.as_written.run.versions.numpy: text',
      'studies[].variants.as_written.run.versions.python: text', 'studies[].variants.as_written.run.versions.relcli: text',
      'studies[].variants.as_written.run.versions.scipy: text', 'studies[].variants.as_written.single_points_of_failure[]:
        text', 'studies[].variants.as_written.through', 'studies[].variants.as_written.time_unit: text', 'studies[].variants.stronger.blocks.*.classical.basis',
      'studies[].variants.stronger.blocks.*.classical.mtbf', 'studies[].variants.stronger.blocks.*.classical.reliability',
      'studies[].variants.stronger.blocks.*.failure_probability.lower: number', 'studies[].variants.stronger.blocks.*.failure_probability.lower_mcse:
        number', 'studies[].variants.stronger.blocks.*.failure_probability.mcse: number', 'studies[].variants.stronger.blocks.*.failure_probability.mean:
        number', 'studies[].variants.stronger.blocks.*.failure_probability.median: number', 'studies[].variants.stronger.blocks.*.failure_probability.median_mcse:
        number', 'studies[].variants.stronger.blocks.*.failure_probability.sd: number', 'studies[].variants.stronger.blocks.*.failure_probability.upper:
        number', 'studies[].variants.stronger.blocks.*.failure_probability.upper_mcse: number', 'studies[].variants.stronger.blocks.*.failure_rate',
      'studies[].variants.stronger.blocks.*.importance', 'studies[].variants.stronger.blocks.*.kind: text', 'studies[].variants.stronger.blocks.*.members[]:
        text', 'studies[].variants.stronger.blocks.*.mtbf', 'studies[].variants.stronger.blocks.*.posterior.lower: number',
      'studies[].variants.stronger.blocks.*.posterior.lower_mcse: number', 'studies[].variants.stronger.blocks.*.posterior.mcse:
        number', 'studies[].variants.stronger.blocks.*.posterior.mean: number', 'studies[].variants.stronger.blocks.*.posterior.median:
        number', 'studies[].variants.stronger.blocks.*.posterior.median_mcse: number', 'studies[].variants.stronger.blocks.*.posterior.sd:
        number', 'studies[].variants.stronger.blocks.*.posterior.upper: number', 'studies[].variants.stronger.blocks.*.posterior.upper_mcse:
        number', 'studies[].variants.stronger.blocks.*.prior.lower: number', 'studies[].variants.stronger.blocks.*.prior.lower_mcse:
        number', 'studies[].variants.stronger.blocks.*.prior.mcse: number', 'studies[].variants.stronger.blocks.*.prior.mean:
        number', 'studies[].variants.stronger.blocks.*.prior.median: number', 'studies[].variants.stronger.blocks.*.prior.median_mcse:
        number', 'studies[].variants.stronger.blocks.*.prior.sd: number', 'studies[].variants.stronger.blocks.*.prior.upper:
        number', 'studies[].variants.stronger.blocks.*.prior.upper_mcse: number', 'studies[].variants.stronger.blocks.*.prior_worth',
      'studies[].variants.stronger.credible_level: number', 'studies[].variants.stronger.error', 'studies[].variants.stronger.format:
        number', 'studies[].variants.stronger.mission_time: number', 'studies[].variants.stronger.name: text', 'studies[].variants.stronger.requirements[].at:
        number', 'studies[].variants.stronger.requirements[].bound: number', 'studies[].variants.stronger.requirements[].bound_mcse:
        number', 'studies[].variants.stronger.requirements[].confidence: number', 'studies[].variants.stronger.requirements[].mcse:
        number', 'studies[].variants.stronger.requirements[].metric: text', 'studies[].variants.stronger.requirements[].name:
        text', 'studies[].variants.stronger.requirements[].of: text', 'studies[].variants.stronger.requirements[].prior_probability:
        number', 'studies[].variants.stronger.requirements[].prior_probability_mcse: number', 'studies[].variants.stronger.requirements[].probability:
        number', 'studies[].variants.stronger.requirements[].threshold: number', 'studies[].variants.stronger.requirements[].verdict:
        text', 'studies[].variants.stronger.run.draws: number', 'studies[].variants.stronger.run.effective_draws: number',
      'studies[].variants.stronger.run.files[].path: text', 'studies[].variants.stronger.run.files[].sha256: text', 'studies[].variants.stronger.run.method:
        text', 'studies[].variants.stronger.run.seed: number', 'studies[].variants.stronger.run.versions.numpy: text', 'studies[].variants.stronger.run.versions.python:
        text', 'studies[].variants.stronger.run.versions.relcli: text', 'studies[].variants.stronger.run.versions.scipy: text',
      'studies[].variants.stronger.through', 'studies[].variants.stronger.time_unit: text', 'studies[].variants.uniform_system.blocks.*.classical.basis',
      'studies[].variants.uniform_system.blocks.*.classical.mtbf', 'studies[].variants.uniform_system.blocks.*.classical.reliability',
      'studies[].variants.uniform_system.blocks.*.failure_probability.lower: number', 'studies[].variants.uniform_system.blocks.*.failure_probability.lower_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.failure_probability.mcse: number', 'studies[].variants.uniform_system.blocks.*.failure_probability.mean:
        number', 'studies[].variants.uniform_system.blocks.*.failure_probability.median: number', 'studies[].variants.uniform_system.blocks.*.failure_probability.median_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.failure_probability.sd: number', 'studies[].variants.uniform_system.blocks.*.failure_probability.upper:
        number', 'studies[].variants.uniform_system.blocks.*.failure_probability.upper_mcse: number', 'studies[].variants.uniform_system.blocks.*.failure_rate',
      'studies[].variants.uniform_system.blocks.*.importance', 'studies[].variants.uniform_system.blocks.*.kind: text', 'studies[].variants.uniform_system.blocks.*.members[]:
        text', 'studies[].variants.uniform_system.blocks.*.mtbf', 'studies[].variants.uniform_system.blocks.*.posterior.lower:
        number', 'studies[].variants.uniform_system.blocks.*.posterior.lower_mcse: number', 'studies[].variants.uniform_system.blocks.*.posterior.mcse:
        number', 'studies[].variants.uniform_system.blocks.*.posterior.mean: number', 'studies[].variants.uniform_system.blocks.*.posterior.median:
        number', 'studies[].variants.uniform_system.blocks.*.posterior.median_mcse: number', 'studies[].variants.uniform_system.blocks.*.posterior.sd:
        number', 'studies[].variants.uniform_system.blocks.*.posterior.upper: number', 'studies[].variants.uniform_system.blocks.*.posterior.upper_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.prior.lower: number', 'studies[].variants.uniform_system.blocks.*.prior.lower_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.prior.mcse: number', 'studies[].variants.uniform_system.blocks.*.prior.mean:
        number', 'studies[].variants.uniform_system.blocks.*.prior.median: number', 'studies[].variants.uniform_system.blocks.*.prior.median_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.prior.sd: number', 'studies[].variants.uniform_system.blocks.*.prior.upper:
        number', 'studies[].variants.uniform_system.blocks.*.prior.upper_mcse: number', 'studies[].variants.uniform_system.blocks.*.prior_worth',
      'studies[].variants.uniform_system.credible_level: number', 'studies[].variants.uniform_system.error', 'studies[].variants.uniform_system.format:
        number', 'studies[].variants.uniform_system.mission_time: number', 'studies[].variants.uniform_system.name: text',
      'studies[].variants.uniform_system.requirements[].at: number', 'studies[].variants.uniform_system.requirements[].bound:
        number', 'studies[].variants.uniform_system.requirements[].bound_mcse: number', 'studies[].variants.uniform_system.requirements[].confidence:
        number', 'studies[].variants.uniform_system.requirements[].mcse: number', 'studies[].variants.uniform_system.requirements[].metric:
        text', 'studies[].variants.uniform_system.requirements[].name: text', 'studies[].variants.uniform_system.requirements[].of:
        text', 'studies[].variants.uniform_system.requirements[].prior_probability: number', 'studies[].variants.uniform_system.requirements[].prior_probability_mcse:
        number', 'studies[].variants.uniform_system.requirements[].probability: number', 'studies[].variants.uniform_system.requirements[].threshold:
        number', 'studies[].variants.uniform_system.requirements[].verdict: text', 'studies[].variants.uniform_system.run.draws:
        number', 'studies[].variants.uniform_system.run.effective_draws: number', 'studies[].variants.uniform_system.run.files[].path:
        text', 'studies[].variants.uniform_system.run.files[].sha256: text', 'studies[].variants.uniform_system.run.method:
        text', 'studies[].variants.uniform_system.run.seed: number', 'studies[].variants.uniform_system.run.versions.numpy:
        text', 'studies[].variants.uniform_system.run.versions.python: text', 'studies[].variants.uniform_system.run.versions.relcli:
        text', 'studies[].variants.uniform_system.run.versions.scipy: text', 'studies[].variants.uniform_system.through',
      'studies[].variants.uniform_system.time_unit: text', 'studies[].variants.weaker.blocks.*.classical.basis', 'studies[].variants.weaker.blocks.*.classical.mtbf',
      'studies[].variants.weaker.blocks.*.classical.reliability', 'studies[].variants.weaker.blocks.*.failure_probability.lower:
        number', 'studies[].variants.weaker.blocks.*.failure_probability.lower_mcse: number', 'studies[].variants.weaker.blocks.*.failure_probability.mcse:
        number', 'studies[].variants.weaker.blocks.*.failure_probability.mean: number', 'studies[].variants.weaker.blocks.*.failure_probability.median:
        number', 'studies[].variants.weaker.blocks.*.failure_probability.median_mcse: number', 'studies[].variants.weaker.blocks.*.failure_probability.sd:
        number', 'studies[].variants.weaker.blocks.*.failure_probability.upper: number', 'studies[].variants.weaker.blocks.*.failure_probability.upper_mcse:
        number', 'studies[].variants.weaker.blocks.*.failure_rate', 'studies[].variants.weaker.blocks.*.importance', 'studies[].variants.weaker.blocks.*.kind:
        text', 'studies[].variants.weaker.blocks.*.members[]: text', 'studies[].variants.weaker.blocks.*.mtbf', 'studies[].variants.weaker.blocks.*.posterior.lower:
        number', 'studies[].variants.weaker.blocks.*.posterior.lower_mcse: number', 'studies[].variants.weaker.blocks.*.posterior.mcse:
        number', 'studies[].variants.weaker.blocks.*.posterior.mean: number', 'studies[].variants.weaker.blocks.*.posterior.median:
        number', 'studies[].variants.weaker.blocks.*.posterior.median_mcse: number', 'studies[].variants.weaker.blocks.*.posterior.sd:
        number', 'studies[].variants.weaker.blocks.*.posterior.upper: number', 'studies[].variants.weaker.blocks.*.posterior.upper_mcse:
        number', 'studies[].variants.weaker.blocks.*.prior.lower: number', 'studies[].variants.weaker.blocks.*.prior.lower_mcse:
        number', 'studies[].variants.weaker.blocks.*.prior.mcse: number', 'studies[].variants.weaker.blocks.*.prior.mean:
        number', 'studies[].variants.weaker.blocks.*.prior.median: number', 'studies[].variants.weaker.blocks.*.prior.median_mcse:
        number', 'studies[].variants.weaker.blocks.*.prior.sd: number', 'studies[].variants.weaker.blocks.*.prior.upper: number',
      'studies[].variants.weaker.blocks.*.prior.upper_mcse: number', 'studies[].variants.weaker.blocks.*.prior_worth', 'studies[].variants.weaker.credible_level:
        number', 'studies[].variants.weaker.error', 'studies[].variants.weaker.format: number', 'studies[].variants.weaker.mission_time:
        number', 'studies[].variants.weaker.name: text', 'studies[].variants.weaker.requirements[].at: number', 'studies[].variants.weaker.requirements[].bound:
        number', 'studies[].variants.weaker.requirements[].bound_mcse: number', 'studies[].variants.weaker.requirements[].confidence:
        number', 'studies[].variants.weaker.requirements[].mcse: number', 'studies[].variants.weaker.requirements[].metric:
        text', 'studies[].variants.weaker.requirements[].name: text', 'studies[].variants.weaker.requirements[].of: text',
      'studies[].variants.weaker.requirements[].prior_probability: number', 'studies[].variants.weaker.requirements[].prior_probability_mcse:
        number', 'studies[].variants.weaker.requirements[].probability: number', 'studies[].variants.weaker.requirements[].threshold:
        number', 'studies[].variants.weaker.requirements[].verdict: text', 'studies[].variants.weaker.run.draws: number',
      'studies[].variants.weaker.run.effective_draws: number', 'studies[].variants.weaker.run.files[].path: text', 'studies[].variants.weaker.run.files[].sha256:
        text', 'studies[].variants.weaker.run.method: text', 'studies[].variants.weaker.run.seed: number', 'studies[].variants.weaker.run.versions.numpy:
        text', 'studies[].variants.weaker.run.versions.python: text', 'studies[].variants.weaker.run.versions.relcli: text',
      'studies[].variants.weaker.run.versions.scipy: text', 'studies[].variants.weaker.through', 'studies[].variants.weaker.time_unit:
        text']
  compare studies/series.yaml studies/series_8_system_tests.yaml --draws 2000:
    status: 0
    csv: study,file,block,quantity,at,mean,sd,median,lower,upper,mcse,change,change_mcse,estimate,bound,name,metric,threshold,confidence,probability,verdict,message
    json: ['differences.blocks.*[].change: number', 'differences.blocks.*[].mcse: number', 'differences.blocks.*[].within_noise:
        truth', 'differences.inputs.*[]: text', 'differences.requirements.*[].change: number', 'differences.requirements.*[].mcse:
        number', 'differences.requirements.*[].within_noise: truth', 'format: number', 'studies[].blocks.*.classical.basis:
        text', 'studies[].blocks.*.classical.mtbf', 'studies[].blocks.*.classical.reliability.bound: number', 'studies[].blocks.*.classical.reliability.estimate:
        number', 'studies[].blocks.*.classical.reliability.lower: number', 'studies[].blocks.*.classical.reliability.upper:
        number', 'studies[].blocks.*.common_cause', 'studies[].blocks.*.failure_probability.lower: number', 'studies[].blocks.*.failure_probability.lower_mcse:
        number', 'studies[].blocks.*.failure_probability.mcse: number', 'studies[].blocks.*.failure_probability.mean: number',
      'studies[].blocks.*.failure_probability.median: number', 'studies[].blocks.*.failure_probability.median_mcse: number',
      'studies[].blocks.*.failure_probability.sd: number', 'studies[].blocks.*.failure_probability.upper: number', 'studies[].blocks.*.failure_probability.upper_mcse:
        number', 'studies[].blocks.*.failure_rate', 'studies[].blocks.*.importance.birnbaum: number', 'studies[].blocks.*.importance.birnbaum_mcse:
        number', 'studies[].blocks.*.importance.improvement: number', 'studies[].blocks.*.importance.improvement_mcse: number',
      'studies[].blocks.*.importance.uncertainty_share: number', 'studies[].blocks.*.importance.uncertainty_share_mcse: number',
      'studies[].blocks.*.kind: text', 'studies[].blocks.*.label', 'studies[].blocks.*.maximum_likelihood', 'studies[].blocks.*.members[]:
        text', 'studies[].blocks.*.model: text', 'studies[].blocks.*.mtbf', 'studies[].blocks.*.posterior.lower: number',
      'studies[].blocks.*.posterior.lower_mcse: number', 'studies[].blocks.*.posterior.mcse: number', 'studies[].blocks.*.posterior.mean:
        number', 'studies[].blocks.*.posterior.median: number', 'studies[].blocks.*.posterior.median_mcse: number', 'studies[].blocks.*.posterior.sd:
        number', 'studies[].blocks.*.posterior.upper: number', 'studies[].blocks.*.posterior.upper_mcse: number', 'studies[].blocks.*.prior.lower:
        number', 'studies[].blocks.*.prior.lower_mcse: number', 'studies[].blocks.*.prior.mcse: number', 'studies[].blocks.*.prior.mean:
        number', 'studies[].blocks.*.prior.median: number', 'studies[].blocks.*.prior.median_mcse: number', 'studies[].blocks.*.prior.sd:
        number', 'studies[].blocks.*.prior.upper: number', 'studies[].blocks.*.prior.upper_mcse: number', 'studies[].blocks.*.prior_distribution:
        text', 'studies[].blocks.*.prior_note', 'studies[].blocks.*.prior_worth.trials: number', 'studies[].blocks.*.same_as',
      'studies[].blocks.*.source: text', 'studies[].credible_level: number', 'studies[].format: number', 'studies[].mission_time',
      'studies[].name: text', 'studies[].requirements[].at', 'studies[].requirements[].bound: number', 'studies[].requirements[].bound_mcse:
        number', 'studies[].requirements[].confidence: number', 'studies[].requirements[].mcse: number', 'studies[].requirements[].metric:
        text', 'studies[].requirements[].name: text', 'studies[].requirements[].of: text', 'studies[].requirements[].prior_probability:
        number', 'studies[].requirements[].prior_probability_mcse: number', 'studies[].requirements[].probability: number',
      'studies[].requirements[].threshold: number', 'studies[].requirements[].verdict: text', 'studies[].run.draws: number',
      'studies[].run.effective_draws: number', 'studies[].run.files[].path: text', 'studies[].run.files[].sha256: text', 'studies[].run.method:
        text', 'studies[].run.seed: number', 'studies[].run.versions.numpy: text', 'studies[].run.versions.python: text',
      'studies[].run.versions.relcli: text', 'studies[].run.versions.scipy: text', 'studies[].single_points_of_failure[]:
        text', 'studies[].through', 'studies[].time_unit: text', 'studies[].warnings[].code: text', 'studies[].warnings[].message:
        text']
  compare --prior-sensitivity studies/two_components.yaml --draws 2000:
    status: 0
    csv: study,kind,priors,mean,sd,median,lower,upper,mcse,requirement,probability,probability_mcse,verdict,note
    json: ['studies[].break_even', 'studies[].conclusion: text', 'studies[].one_at_a_time.*.blocks.*.classical.basis', 'studies[].one_at_a_time.*.blocks.*.classical.mtbf',
      'studies[].one_at_a_time.*.blocks.*.classical.reliability', 'studies[].one_at_a_time.*.blocks.*.failure_probability.lower:
        number', 'studies[].one_at_a_time.*.blocks.*.failure_probability.lower_mcse: number', 'studies[].one_at_a_time.*.blocks.*.failure_probability.mcse:
        number', 'studies[].one_at_a_time.*.blocks.*.failure_probability.mean: number', 'studies[].one_at_a_time.*.blocks.*.failure_probability.median:
        number', 'studies[].one_at_a_time.*.blocks.*.failure_probability.median_mcse: number', 'studies[].one_at_a_time.*.blocks.*.failure_probability.sd:
        number', 'studies[].one_at_a_time.*.blocks.*.failure_probability.upper: number', 'studies[].one_at_a_time.*.blocks.*.failure_probability.upper_mcse:
        number', 'studies[].one_at_a_time.*.blocks.*.failure_rate', 'studies[].one_at_a_time.*.blocks.*.importance', 'studies[].one_at_a_time.*.blocks.*.kind:
        text', 'studies[].one_at_a_time.*.blocks.*.members[]: text', 'studies[].one_at_a_time.*.blocks.*.mtbf', 'studies[].one_at_a_time.*.blocks.*.posterior.lower:
        number', 'studies[].one_at_a_time.*.blocks.*.posterior.lower_mcse: number', 'studies[].one_at_a_time.*.blocks.*.posterior.mcse:
        number', 'studies[].one_at_a_time.*.blocks.*.posterior.mean: number', 'studies[].one_at_a_time.*.blocks.*.posterior.median:
        number', 'studies[].one_at_a_time.*.blocks.*.posterior.median_mcse: number', 'studies[].one_at_a_time.*.blocks.*.posterior.sd:
        number', 'studies[].one_at_a_time.*.blocks.*.posterior.upper: number', 'studies[].one_at_a_time.*.blocks.*.posterior.upper_mcse:
        number', 'studies[].one_at_a_time.*.blocks.*.prior.lower: number', 'studies[].one_at_a_time.*.blocks.*.prior.lower_mcse:
        number', 'studies[].one_at_a_time.*.blocks.*.prior.mcse: number', 'studies[].one_at_a_time.*.blocks.*.prior.mean:
        number', 'studies[].one_at_a_time.*.blocks.*.prior.median: number', 'studies[].one_at_a_time.*.blocks.*.prior.median_mcse:
        number', 'studies[].one_at_a_time.*.blocks.*.prior.sd: number', 'studies[].one_at_a_time.*.blocks.*.prior.upper: number',
      'studies[].one_at_a_time.*.blocks.*.prior.upper_mcse: number', 'studies[].one_at_a_time.*.blocks.*.prior_worth', 'studies[].one_at_a_time.*.credible_level:
        number', 'studies[].one_at_a_time.*.error', 'studies[].one_at_a_time.*.format: number', 'studies[].one_at_a_time.*.mission_time',
      'studies[].one_at_a_time.*.name: text', 'studies[].one_at_a_time.*.requirements[].at', 'studies[].one_at_a_time.*.requirements[].bound:
        number', 'studies[].one_at_a_time.*.requirements[].bound_mcse: number', 'studies[].one_at_a_time.*.requirements[].confidence:
        number', 'studies[].one_at_a_time.*.requirements[].mcse: number', 'studies[].one_at_a_time.*.requirements[].metric:
        text', 'studies[].one_at_a_time.*.requirements[].name: text', 'studies[].one_at_a_time.*.requirements[].of: text',
      'studies[].one_at_a_time.*.requirements[].prior_probability: number', 'studies[].one_at_a_time.*.requirements[].prior_probability_mcse:
        number', 'studies[].one_at_a_time.*.requirements[].probability: number', 'studies[].one_at_a_time.*.requirements[].threshold:
        number', 'studies[].one_at_a_time.*.requirements[].verdict: text', 'studies[].one_at_a_time.*.run.draws: number',
      'studies[].one_at_a_time.*.run.effective_draws: number', 'studies[].one_at_a_time.*.run.files[].path: text', 'studies[].one_at_a_time.*.run.files[].sha256:
        text', 'studies[].one_at_a_time.*.run.method: text', 'studies[].one_at_a_time.*.run.seed: number', 'studies[].one_at_a_time.*.run.versions.numpy:
        text', 'studies[].one_at_a_time.*.run.versions.python: text', 'studies[].one_at_a_time.*.run.versions.relcli: text',
      'studies[].one_at_a_time.*.run.versions.scipy: text', 'studies[].one_at_a_time.*.through', 'studies[].one_at_a_time.*.time_unit:
        text', 'studies[].ranking[].changes_verdict: truth', 'studies[].ranking[].component: text', 'studies[].ranking[].mean.change:
        number', 'studies[].ranking[].mean.mcse: number', 'studies[].ranking[].mean.within_noise: truth', 'studies[].ranking[].probabilities[].change:
        number', 'studies[].ranking[].probabilities[].mcse: number', 'studies[].ranking[].probabilities[].within_noise: truth',
      'studies[].robust: truth', 'studies[].variants.as_written.blocks.*.classical.basis: text', 'studies[].variants.as_written.blocks.*.classical.mtbf',
      'studies[].variants.as_written.blocks.*.classical.reliability.bound: number', 'studies[].variants.as_written.blocks.*.classical.reliability.estimate:
        number', 'studies[].variants.as_written.blocks.*.classical.reliability.lower: number', 'studies[].variants.as_written.blocks.*.classical.reliability.upper:
        number', 'studies[].variants.as_written.blocks.*.common_cause', 'studies[].variants.as_written.blocks.*.failure_probability.lower:
        number', 'studies[].variants.as_written.blocks.*.failure_probability.lower_mcse: number', 'studies[].variants.as_written.blocks.*.failure_probability.mcse:
        number', 'studies[].variants.as_written.blocks.*.failure_probability.mean: number', 'studies[].variants.as_written.blocks.*.failure_probability.median:
        number', 'studies[].variants.as_written.blocks.*.failure_probability.median_mcse: number', 'studies[].variants.as_written.blocks.*.failure_probability.sd:
        number', 'studies[].variants.as_written.blocks.*.failure_probability.upper: number', 'studies[].variants.as_written.blocks.*.failure_probability.upper_mcse:
        number', 'studies[].variants.as_written.blocks.*.failure_rate', 'studies[].variants.as_written.blocks.*.importance.birnbaum:
        number', 'studies[].variants.as_written.blocks.*.importance.birnbaum_mcse: number', 'studies[].variants.as_written.blocks.*.importance.improvement:
        number', 'studies[].variants.as_written.blocks.*.importance.improvement_mcse: number', 'studies[].variants.as_written.blocks.*.importance.uncertainty_share:
        number', 'studies[].variants.as_written.blocks.*.importance.uncertainty_share_mcse: number', 'studies[].variants.as_written.blocks.*.kind:
        text', 'studies[].variants.as_written.blocks.*.label', 'studies[].variants.as_written.blocks.*.maximum_likelihood',
      'studies[].variants.as_written.blocks.*.members[]: text', 'studies[].variants.as_written.blocks.*.model: text', 'studies[].variants.as_written.blocks.*.mtbf',
      'studies[].variants.as_written.blocks.*.posterior.lower: number', 'studies[].variants.as_written.blocks.*.posterior.lower_mcse:
        number', 'studies[].variants.as_written.blocks.*.posterior.mcse: number', 'studies[].variants.as_written.blocks.*.posterior.mean:
        number', 'studies[].variants.as_written.blocks.*.posterior.median: number', 'studies[].variants.as_written.blocks.*.posterior.median_mcse:
        number', 'studies[].variants.as_written.blocks.*.posterior.sd: number', 'studies[].variants.as_written.blocks.*.posterior.upper:
        number', 'studies[].variants.as_written.blocks.*.posterior.upper_mcse: number', 'studies[].variants.as_written.blocks.*.prior.lower:
        number', 'studies[].variants.as_written.blocks.*.prior.lower_mcse: number', 'studies[].variants.as_written.blocks.*.prior.mcse:
        number', 'studies[].variants.as_written.blocks.*.prior.mean: number', 'studies[].variants.as_written.blocks.*.prior.median:
        number', 'studies[].variants.as_written.blocks.*.prior.median_mcse: number', 'studies[].variants.as_written.blocks.*.prior.sd:
        number', 'studies[].variants.as_written.blocks.*.prior.upper: number', 'studies[].variants.as_written.blocks.*.prior.upper_mcse:
        number', 'studies[].variants.as_written.blocks.*.prior_distribution: text', 'studies[].variants.as_written.blocks.*.prior_note',
      'studies[].variants.as_written.blocks.*.prior_worth.trials: number', 'studies[].variants.as_written.blocks.*.same_as',
      'studies[].variants.as_written.blocks.*.source: text', 'studies[].variants.as_written.credible_level: number', 'studies[].variants.as_written.error',
      'studies[].variants.as_written.format: number', 'studies[].variants.as_written.mission_time', 'studies[].variants.as_written.name:
        text', 'studies[].variants.as_written.requirements[].at', 'studies[].variants.as_written.requirements[].bound: number',
      'studies[].variants.as_written.requirements[].bound_mcse: number', 'studies[].variants.as_written.requirements[].confidence:
        number', 'studies[].variants.as_written.requirements[].mcse: number', 'studies[].variants.as_written.requirements[].metric:
        text', 'studies[].variants.as_written.requirements[].name: text', 'studies[].variants.as_written.requirements[].of:
        text', 'studies[].variants.as_written.requirements[].prior_probability: number', 'studies[].variants.as_written.requirements[].prior_probability_mcse:
        number', 'studies[].variants.as_written.requirements[].probability: number', 'studies[].variants.as_written.requirements[].threshold:
        number', 'studies[].variants.as_written.requirements[].verdict: text', 'studies[].variants.as_written.run.draws: number',
      'studies[].variants.as_written.run.effective_draws: number', 'studies[].variants.as_written.run.files[].path: text',
      'studies[].variants.as_written.run.files[].sha256: text', 'studies[].variants.as_written.run.method: text', 'studies[].variants.as_written.run.seed:
        number', 'studies[].variants.as_written.run.versions.numpy: text', 'studies[].variants.as_written.run.versions.python:
        text', 'studies[].variants.as_written.run.versions.relcli: text', 'studies[].variants.as_written.run.versions.scipy:
        text', 'studies[].variants.as_written.single_points_of_failure[]: text', 'studies[].variants.as_written.through',
      'studies[].variants.as_written.time_unit: text', 'studies[].variants.jeffreys.blocks.*.classical.basis', 'studies[].variants.jeffreys.blocks.*.classical.mtbf',
      'studies[].variants.jeffreys.blocks.*.classical.reliability', 'studies[].variants.jeffreys.blocks.*.failure_probability.lower:
        number', 'studies[].variants.jeffreys.blocks.*.failure_probability.lower_mcse: number', 'studies[].variants.jeffreys.blocks.*.failure_probability.mcse:
        number', 'studies[].variants.jeffreys.blocks.*.failure_probability.mean: number', 'studies[].variants.jeffreys.blocks.*.failure_probability.median:
        number', 'studies[].variants.jeffreys.blocks.*.failure_probability.median_mcse: number', 'studies[].variants.jeffreys.blocks.*.failure_probability.sd:
        number', 'studies[].variants.jeffreys.blocks.*.failure_probability.upper: number', 'studies[].variants.jeffreys.blocks.*.failure_probability.upper_mcse:
        number', 'studies[].variants.jeffreys.blocks.*.failure_rate', 'studies[].variants.jeffreys.blocks.*.importance', 'studies[].variants.jeffreys.blocks.*.kind:
        text', 'studies[].variants.jeffreys.blocks.*.members[]: text', 'studies[].variants.jeffreys.blocks.*.mtbf', 'studies[].variants.jeffreys.blocks.*.posterior.lower:
        number', 'studies[].variants.jeffreys.blocks.*.posterior.lower_mcse: number', 'studies[].variants.jeffreys.blocks.*.posterior.mcse:
        number', 'studies[].variants.jeffreys.blocks.*.posterior.mean: number', 'studies[].variants.jeffreys.blocks.*.posterior.median:
        number', 'studies[].variants.jeffreys.blocks.*.posterior.median_mcse: number', 'studies[].variants.jeffreys.blocks.*.posterior.sd:
        number', 'studies[].variants.jeffreys.blocks.*.posterior.upper: number', 'studies[].variants.jeffreys.blocks.*.posterior.upper_mcse:
        number', 'studies[].variants.jeffreys.blocks.*.prior.lower: number', 'studies[].variants.jeffreys.blocks.*.prior.lower_mcse:
        number', 'studies[].variants.jeffreys.blocks.*.prior.mcse: number', 'studies[].variants.jeffreys.blocks.*.prior.mean:
        number', 'studies[].variants.jeffreys.blocks.*.prior.median: number', 'studies[].variants.jeffreys.blocks.*.prior.median_mcse:
        number', 'studies[].variants.jeffreys.blocks.*.prior.sd: number', 'studies[].variants.jeffreys.blocks.*.prior.upper:
        number', 'studies[].variants.jeffreys.blocks.*.prior.upper_mcse: number', 'studies[].variants.jeffreys.blocks.*.prior_worth',
      'studies[].variants.jeffreys.credible_level: number', 'studies[].variants.jeffreys.error', 'studies[].variants.jeffreys.format:
        number', 'studies[].variants.jeffreys.mission_time', 'studies[].variants.jeffreys.name: text', 'studies[].variants.jeffreys.requirements[].at',
      'studies[].variants.jeffreys.requirements[].bound: number', 'studies[].variants.jeffreys.requirements[].bound_mcse:
        number', 'studies[].variants.jeffreys.requirements[].confidence: number', 'studies[].variants.jeffreys.requirements[].mcse:
        number', 'studies[].variants.jeffreys.requirements[].metric: text', 'studies[].variants.jeffreys.requirements[].name:
        text', 'studies[].variants.jeffreys.requirements[].of: text', 'studies[].variants.jeffreys.requirements[].prior_probability:
        number', 'studies[].variants.jeffreys.requirements[].prior_probability_mcse: number', 'studies[].variants.jeffreys.requirements[].probability:
        number', 'studies[].variants.jeffreys.requirements[].threshold: number', 'studies[].variants.jeffreys.requirements[].verdict:
        text', 'studies[].variants.jeffreys.run.draws: number', 'studies[].variants.jeffreys.run.effective_draws: number',
      'studies[].variants.jeffreys.run.files[].path: text', 'studies[].variants.jeffreys.run.files[].sha256: text', 'studies[].variants.jeffreys.run.method:
        text', 'studies[].variants.jeffreys.run.seed: number', 'studies[].variants.jeffreys.run.versions.numpy: text', 'studies[].variants.jeffreys.run.versions.python:
        text', 'studies[].variants.jeffreys.run.versions.relcli: text', 'studies[].variants.jeffreys.run.versions.scipy: text',
      'studies[].variants.jeffreys.through', 'studies[].variants.jeffreys.time_unit: text', 'studies[].variants.stronger.blocks.*.classical.basis',
      'studies[].variants.stronger.blocks.*.classical.mtbf', 'studies[].variants.stronger.blocks.*.classical.reliability',
      'studies[].variants.stronger.blocks.*.failure_probability.lower: number', 'studies[].variants.stronger.blocks.*.failure_probability.lower_mcse:
        number', 'studies[].variants.stronger.blocks.*.failure_probability.mcse: number', 'studies[].variants.stronger.blocks.*.failure_probability.mean:
        number', 'studies[].variants.stronger.blocks.*.failure_probability.median: number', 'studies[].variants.stronger.blocks.*.failure_probability.median_mcse:
        number', 'studies[].variants.stronger.blocks.*.failure_probability.sd: number', 'studies[].variants.stronger.blocks.*.failure_probability.upper:
        number', 'studies[].variants.stronger.blocks.*.failure_probability.upper_mcse: number', 'studies[].variants.stronger.blocks.*.failure_rate',
      'studies[].variants.stronger.blocks.*.importance', 'studies[].variants.stronger.blocks.*.kind: text', 'studies[].variants.stronger.blocks.*.members[]:
        text', 'studies[].variants.stronger.blocks.*.mtbf', 'studies[].variants.stronger.blocks.*.posterior.lower: number',
      'studies[].variants.stronger.blocks.*.posterior.lower_mcse: number', 'studies[].variants.stronger.blocks.*.posterior.mcse:
        number', 'studies[].variants.stronger.blocks.*.posterior.mean: number', 'studies[].variants.stronger.blocks.*.posterior.median:
        number', 'studies[].variants.stronger.blocks.*.posterior.median_mcse: number', 'studies[].variants.stronger.blocks.*.posterior.sd:
        number', 'studies[].variants.stronger.blocks.*.posterior.upper: number', 'studies[].variants.stronger.blocks.*.posterior.upper_mcse:
        number', 'studies[].variants.stronger.blocks.*.prior.lower: number', 'studies[].variants.stronger.blocks.*.prior.lower_mcse:
        number', 'studies[].variants.stronger.blocks.*.prior.mcse: number', 'studies[].variants.stronger.blocks.*.prior.mean:
        number', 'studies[].variants.stronger.blocks.*.prior.median: number', 'studies[].variants.stronger.blocks.*.prior.median_mcse:
        number', 'studies[].variants.stronger.blocks.*.prior.sd: number', 'studies[].variants.stronger.blocks.*.prior.upper:
        number', 'studies[].variants.stronger.blocks.*.prior.upper_mcse: number', 'studies[].variants.stronger.blocks.*.prior_worth',
      'studies[].variants.stronger.credible_level: number', 'studies[].variants.stronger.error', 'studies[].variants.stronger.format:
        number', 'studies[].variants.stronger.mission_time', 'studies[].variants.stronger.name: text', 'studies[].variants.stronger.requirements[].at',
      'studies[].variants.stronger.requirements[].bound: number', 'studies[].variants.stronger.requirements[].bound_mcse:
        number', 'studies[].variants.stronger.requirements[].confidence: number', 'studies[].variants.stronger.requirements[].mcse:
        number', 'studies[].variants.stronger.requirements[].metric: text', 'studies[].variants.stronger.requirements[].name:
        text', 'studies[].variants.stronger.requirements[].of: text', 'studies[].variants.stronger.requirements[].prior_probability:
        number', 'studies[].variants.stronger.requirements[].prior_probability_mcse: number', 'studies[].variants.stronger.requirements[].probability:
        number', 'studies[].variants.stronger.requirements[].threshold: number', 'studies[].variants.stronger.requirements[].verdict:
        text', 'studies[].variants.stronger.run.draws: number', 'studies[].variants.stronger.run.effective_draws: number',
      'studies[].variants.stronger.run.files[].path: text', 'studies[].variants.stronger.run.files[].sha256: text', 'studies[].variants.stronger.run.method:
        text', 'studies[].variants.stronger.run.seed: number', 'studies[].variants.stronger.run.versions.numpy: text', 'studies[].variants.stronger.run.versions.python:
        text', 'studies[].variants.stronger.run.versions.relcli: text', 'studies[].variants.stronger.run.versions.scipy: text',
      'studies[].variants.stronger.through', 'studies[].variants.stronger.time_unit: text', 'studies[].variants.uniform_system.blocks.*.classical.basis',
      'studies[].variants.uniform_system.blocks.*.classical.mtbf', 'studies[].variants.uniform_system.blocks.*.classical.reliability',
      'studies[].variants.uniform_system.blocks.*.failure_probability.lower: number', 'studies[].variants.uniform_system.blocks.*.failure_probability.lower_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.failure_probability.mcse: number', 'studies[].variants.uniform_system.blocks.*.failure_probability.mean:
        number', 'studies[].variants.uniform_system.blocks.*.failure_probability.median: number', 'studies[].variants.uniform_system.blocks.*.failure_probability.median_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.failure_probability.sd: number', 'studies[].variants.uniform_system.blocks.*.failure_probability.upper:
        number', 'studies[].variants.uniform_system.blocks.*.failure_probability.upper_mcse: number', 'studies[].variants.uniform_system.blocks.*.failure_rate',
      'studies[].variants.uniform_system.blocks.*.importance', 'studies[].variants.uniform_system.blocks.*.kind: text', 'studies[].variants.uniform_system.blocks.*.members[]:
        text', 'studies[].variants.uniform_system.blocks.*.mtbf', 'studies[].variants.uniform_system.blocks.*.posterior.lower:
        number', 'studies[].variants.uniform_system.blocks.*.posterior.lower_mcse: number', 'studies[].variants.uniform_system.blocks.*.posterior.mcse:
        number', 'studies[].variants.uniform_system.blocks.*.posterior.mean: number', 'studies[].variants.uniform_system.blocks.*.posterior.median:
        number', 'studies[].variants.uniform_system.blocks.*.posterior.median_mcse: number', 'studies[].variants.uniform_system.blocks.*.posterior.sd:
        number', 'studies[].variants.uniform_system.blocks.*.posterior.upper: number', 'studies[].variants.uniform_system.blocks.*.posterior.upper_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.prior.lower: number', 'studies[].variants.uniform_system.blocks.*.prior.lower_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.prior.mcse: number', 'studies[].variants.uniform_system.blocks.*.prior.mean:
        number', 'studies[].variants.uniform_system.blocks.*.prior.median: number', 'studies[].variants.uniform_system.blocks.*.prior.median_mcse:
        number', 'studies[].variants.uniform_system.blocks.*.prior.sd: number', 'studies[].variants.uniform_system.blocks.*.prior.upper:
        number', 'studies[].variants.uniform_system.blocks.*.prior.upper_mcse: number', 'studies[].variants.uniform_system.blocks.*.prior_worth',
      'studies[].variants.uniform_system.credible_level: number', 'studies[].variants.uniform_system.error', 'studies[].variants.uniform_system.format:
        number', 'studies[].variants.uniform_system.mission_time', 'studies[].variants.uniform_system.name: text', 'studies[].variants.uniform_system.requirements[].at',
      'studies[].variants.uniform_system.requirements[].bound: number', 'studies[].variants.uniform_system.requirements[].bound_mcse:
        number', 'studies[].variants.uniform_system.requirements[].confidence: number', 'studies[].variants.uniform_system.requirements[].mcse:
        number', 'studies[].variants.uniform_system.requirements[].metric: text', 'studies[].variants.uniform_system.requirements[].name:
        text', 'studies[].variants.uniform_system.requirements[].of: text', 'studies[].variants.uniform_system.requirements[].prior_probability:
        number', 'studies[].variants.uniform_system.requirements[].prior_probability_mcse: number', 'studies[].variants.uniform_system.requirements[].probability:
        number', 'studies[].variants.uniform_system.requirements[].threshold: number', 'studies[].variants.uniform_system.requirements[].verdict:
        text', 'studies[].variants.uniform_system.run.draws: number', 'studies[].variants.uniform_system.run.effective_draws:
        number', 'studies[].variants.uniform_system.run.files[].path: text', 'studies[].variants.uniform_system.run.files[].sha256:
        text', 'studies[].variants.uniform_system.run.method: text', 'studies[].variants.uniform_system.run.seed: number',
      'studies[].variants.uniform_system.run.versions.numpy: text', 'studies[].variants.uniform_system.run.versions.python:
        text', 'studies[].variants.uniform_system.run.versions.relcli: text', 'studies[].variants.uniform_system.run.versions.scipy:
        text', 'studies[].variants.uniform_system.through', 'studies[].variants.uniform_system.time_unit: text', 'studies[].variants.weaker.blocks.*.classical.basis',
      'studies[].variants.weaker.blocks.*.classical.mtbf', 'studies[].variants.weaker.blocks.*.classical.reliability', 'studies[].variants.weaker.blocks.*.failure_probability.lower:
        number', 'studies[].variants.weaker.blocks.*.failure_probability.lower_mcse: number', 'studies[].variants.weaker.blocks.*.failure_probability.mcse:
        number', 'studies[].variants.weaker.blocks.*.failure_probability.mean: number', 'studies[].variants.weaker.blocks.*.failure_probability.median:
        number', 'studies[].variants.weaker.blocks.*.failure_probability.median_mcse: number', 'studies[].variants.weaker.blocks.*.failure_probability.sd:
        number', 'studies[].variants.weaker.blocks.*.failure_probability.upper: number', 'studies[].variants.weaker.blocks.*.failure_probability.upper_mcse:
        number', 'studies[].variants.weaker.blocks.*.failure_rate', 'studies[].variants.weaker.blocks.*.importance', 'studies[].variants.weaker.blocks.*.kind:
        text', 'studies[].variants.weaker.blocks.*.members[]: text', 'studies[].variants.weaker.blocks.*.mtbf', 'studies[].variants.weaker.blocks.*.posterior.lower:
        number', 'studies[].variants.weaker.blocks.*.posterior.lower_mcse: number', 'studies[].variants.weaker.blocks.*.posterior.mcse:
        number', 'studies[].variants.weaker.blocks.*.posterior.mean: number', 'studies[].variants.weaker.blocks.*.posterior.median:
        number', 'studies[].variants.weaker.blocks.*.posterior.median_mcse: number', 'studies[].variants.weaker.blocks.*.posterior.sd:
        number', 'studies[].variants.weaker.blocks.*.posterior.upper: number', 'studies[].variants.weaker.blocks.*.posterior.upper_mcse:
        number', 'studies[].variants.weaker.blocks.*.prior.lower: number', 'studies[].variants.weaker.blocks.*.prior.lower_mcse:
        number', 'studies[].variants.weaker.blocks.*.prior.mcse: number', 'studies[].variants.weaker.blocks.*.prior.mean:
        number', 'studies[].variants.weaker.blocks.*.prior.median: number', 'studies[].variants.weaker.blocks.*.prior.median_mcse:
        number', 'studies[].variants.weaker.blocks.*.prior.sd: number', 'studies[].variants.weaker.blocks.*.prior.upper: number',
      'studies[].variants.weaker.blocks.*.prior.upper_mcse: number', 'studies[].variants.weaker.blocks.*.prior_worth', 'studies[].variants.weaker.credible_level:
        number', 'studies[].variants.weaker.error', 'studies[].variants.weaker.format: number', 'studies[].variants.weaker.mission_time',
      'studies[].variants.weaker.name: text', 'studies[].variants.weaker.requirements[].at', 'studies[].variants.weaker.requirements[].bound:
        number', 'studies[].variants.weaker.requirements[].bound_mcse: number', 'studies[].variants.weaker.requirements[].confidence:
        number', 'studies[].variants.weaker.requirements[].mcse: number', 'studies[].variants.weaker.requirements[].metric:
        text', 'studies[].variants.weaker.requirements[].name: text', 'studies[].variants.weaker.requirements[].of: text',
      'studies[].variants.weaker.requirements[].prior_probability: number', 'studies[].variants.weaker.requirements[].prior_probability_mcse:
        number', 'studies[].variants.weaker.requirements[].probability: number', 'studies[].variants.weaker.requirements[].threshold:
        number', 'studies[].variants.weaker.requirements[].verdict: text', 'studies[].variants.weaker.run.draws: number',
      'studies[].variants.weaker.run.effective_draws: number', 'studies[].variants.weaker.run.files[].path: text', 'studies[].variants.weaker.run.files[].sha256:
        text', 'studies[].variants.weaker.run.method: text', 'studies[].variants.weaker.run.seed: number', 'studies[].variants.weaker.run.versions.numpy:
        text', 'studies[].variants.weaker.run.versions.python: text', 'studies[].variants.weaker.run.versions.relcli: text',
      'studies[].variants.weaker.run.versions.scipy: text', 'studies[].variants.weaker.through', 'studies[].variants.weaker.time_unit:
        text']
  growth studies/test_fix_test.yaml --draws 2000:
    status: 0
    csv: phase,mean,sd,median,lower,upper,mcse,planned,on_track,on_track_mcse,mode,bound,bound_mcse,trials,trial_failures,time,time_failures,classical,crow_amsaa
    json: ['crow_amsaa.current: number', 'crow_amsaa.kind: text', 'crow_amsaa.scale: number', 'crow_amsaa.shape: number',
      crow_amsaa_note, 'format: number', 'name: text', 'phases[].blocks.*.classical.basis: text', 'phases[].blocks.*.classical.left_out[]:
        text', 'phases[].blocks.*.classical.mtbf', 'phases[].blocks.*.classical.reliability.bound: number', 'phases[].blocks.*.classical.reliability.estimate:
        number', 'phases[].blocks.*.classical.reliability.lower: number', 'phases[].blocks.*.classical.reliability.upper:
        number', 'phases[].blocks.*.common_cause', 'phases[].blocks.*.failure_probability.lower: number', 'phases[].blocks.*.failure_probability.lower_mcse:
        number', 'phases[].blocks.*.failure_probability.mcse: number', 'phases[].blocks.*.failure_probability.mean: number',
      'phases[].blocks.*.failure_probability.median: number', 'phases[].blocks.*.failure_probability.median_mcse: number',
      'phases[].blocks.*.failure_probability.sd: number', 'phases[].blocks.*.failure_probability.upper: number', 'phases[].blocks.*.failure_probability.upper_mcse:
        number', 'phases[].blocks.*.failure_rate', 'phases[].blocks.*.fix_effectiveness.*.posterior.lower: number', 'phases[].blocks.*.fix_effectiveness.*.posterior.lower_mcse:
        number', 'phases[].blocks.*.fix_effectiveness.*.posterior.mcse: number', 'phases[].blocks.*.fix_effectiveness.*.posterior.mean:
        number', 'phases[].blocks.*.fix_effectiveness.*.posterior.median: number', 'phases[].blocks.*.fix_effectiveness.*.posterior.median_mcse:
        number', 'phases[].blocks.*.fix_effectiveness.*.posterior.sd: number', 'phases[].blocks.*.fix_effectiveness.*.posterior.upper:
        number', 'phases[].blocks.*.fix_effectiveness.*.posterior.upper_mcse: number', 'phases[].blocks.*.fix_effectiveness.*.prior.lower:
        number', 'phases[].blocks.*.fix_effectiveness.*.prior.lower_mcse: number', 'phases[].blocks.*.fix_effectiveness.*.prior.mcse:
        number', 'phases[].blocks.*.fix_effectiveness.*.prior.mean: number', 'phases[].blocks.*.fix_effectiveness.*.prior.median:
        number', 'phases[].blocks.*.fix_effectiveness.*.prior.median_mcse: number', 'phases[].blocks.*.fix_effectiveness.*.prior.sd:
        number', 'phases[].blocks.*.fix_effectiveness.*.prior.upper: number', 'phases[].blocks.*.fix_effectiveness.*.prior.upper_mcse:
        number', 'phases[].blocks.*.importance.birnbaum: number', 'phases[].blocks.*.importance.birnbaum_mcse: number', 'phases[].blocks.*.importance.improvement:
        number', 'phases[].blocks.*.importance.improvement_mcse: number', 'phases[].blocks.*.importance.uncertainty_share:
        number', 'phases[].blocks.*.importance.uncertainty_share_mcse: number', 'phases[].blocks.*.kind: text', 'phases[].blocks.*.label',
      'phases[].blocks.*.maximum_likelihood', 'phases[].blocks.*.members[]: text', 'phases[].blocks.*.model: text', 'phases[].blocks.*.mtbf',
      'phases[].blocks.*.posterior.lower: number', 'phases[].blocks.*.posterior.lower_mcse: number', 'phases[].blocks.*.posterior.mcse:
        number', 'phases[].blocks.*.posterior.mean: number', 'phases[].blocks.*.posterior.median: number', 'phases[].blocks.*.posterior.median_mcse:
        number', 'phases[].blocks.*.posterior.sd: number', 'phases[].blocks.*.posterior.upper: number', 'phases[].blocks.*.posterior.upper_mcse:
        number', 'phases[].blocks.*.prior.lower: number', 'phases[].blocks.*.prior.lower_mcse: number', 'phases[].blocks.*.prior.mcse:
        number', 'phases[].blocks.*.prior.mean: number', 'phases[].blocks.*.prior.median: number', 'phases[].blocks.*.prior.median_mcse:
        number', 'phases[].blocks.*.prior.sd: number', 'phases[].blocks.*.prior.upper: number', 'phases[].blocks.*.prior.upper_mcse:
        number', 'phases[].blocks.*.prior_distribution: text', 'phases[].blocks.*.prior_note', 'phases[].blocks.*.prior_worth.trials:
        number', 'phases[].blocks.*.same_as', 'phases[].blocks.*.source: text', 'phases[].bound: number', 'phases[].bound_mcse:
        number', 'phases[].classical.mtbf', 'phases[].classical.reliability.bound: number', 'phases[].classical.reliability.estimate:
        number', 'phases[].classical.reliability.lower: number', 'phases[].classical.reliability.upper: number', 'phases[].credible_level:
        number', 'phases[].error', 'phases[].format: number', 'phases[].mission_time', 'phases[].mode: number', 'phases[].name:
        text', 'phases[].on_track: number', 'phases[].on_track_mcse: number', 'phases[].planned: number', 'phases[].requirements[].at',
      'phases[].requirements[].bound: number', 'phases[].requirements[].bound_mcse: number', 'phases[].requirements[].confidence:
        number', 'phases[].requirements[].mcse: number', 'phases[].requirements[].metric: text', 'phases[].requirements[].name:
        text', 'phases[].requirements[].of: text', 'phases[].requirements[].prior_probability: number', 'phases[].requirements[].prior_probability_mcse:
        number', 'phases[].requirements[].probability: number', 'phases[].requirements[].threshold: number', 'phases[].requirements[].verdict:
        text', 'phases[].run.draws: number', 'phases[].run.effective_draws: number', 'phases[].run.files[].path: text', 'phases[].run.files[].sha256:
        text', 'phases[].run.method: text', 'phases[].run.seed: number', 'phases[].run.versions.numpy: text', 'phases[].run.versions.python:
        text', 'phases[].run.versions.relcli: text', 'phases[].run.versions.scipy: text', 'phases[].single_points_of_failure[]:
        text', 'phases[].tests.lifetime_failures: number', 'phases[].tests.lifetimes: number', 'phases[].tests.opinions: number',
      'phases[].tests.readings: number', 'phases[].tests.time: number', 'phases[].tests.time_failures: number', 'phases[].tests.trial_failures:
        number', 'phases[].tests.trials: number', 'phases[].through: text', 'phases[].time_unit: text']
  plan studies/series.yaml --draws 2000:
    status: 0
    csv: failures,trials,probability,probability_mcse,pass_probability,pass_probability_mcse,posterior_consumer_risk,posterior_consumer_risk_mcse,posterior_producer_risk,posterior_producer_risk_mcse,classical,trusted
    json: ['advice: text', 'format: number', 'name: text', 'plans[].classical: number', 'plans[].failures: number', 'plans[].pass_probability:
        number', 'plans[].pass_probability_mcse: number', 'plans[].posterior_consumer_risk: number', 'plans[].posterior_consumer_risk_mcse:
        number', 'plans[].posterior_producer_risk: number', 'plans[].posterior_producer_risk_mcse: number', 'plans[].probability:
        number', 'plans[].probability_mcse: number', 'plans[].trials: number', 'plans[].trusted: truth', requirement.at, 'requirement.confidence:
        number', 'requirement.goal: number', 'requirement.mcse: number', 'requirement.metric: text', 'requirement.name: text',
      'requirement.of: text', 'requirement.probability: number', 'requirement.threshold: number', 'requirement.verdict: text',
      'run.draws: number', 'run.files[].path: text', 'run.files[].sha256: text', 'run.seed: number', 'run.versions.numpy:
        text', 'run.versions.python: text', 'run.versions.relcli: text', 'run.versions.scipy: text']
  plan studies/series.yaml --trials 20 --failures 6 --draws 2000:
    status: 0
    csv: failures,trials,probability,probability_mcse,pass_probability,pass_probability_mcse,posterior_consumer_risk,posterior_consumer_risk_mcse,posterior_producer_risk,posterior_producer_risk_mcse,classical,trusted
    json: ['operating_characteristic[].pass_probability: number', 'operating_characteristic[].value: number']
  plan studies/series.yaml --add C1=20 --draws 2000:
    status: 0
    csv: plan,block,amount,unit,cost,sd_now,expected_sd
    json: [budget, 'cost: number', 'expected_sd: number', 'of: text', 'sd_now: number', system_only, 'tests.C1: number']
  plan studies/series.yaml --budget 30 --draws 2000:
    status: 0
    csv: plan,block,amount,unit,cost,sd_now,expected_sd
    json: ['budget: number', 'system_only.cost: number', 'system_only.expected_sd: number', 'system_only.tests.system: number',
      'tests.C3: number']
  validate studies/drone_flights.yaml:
    status: 0
    csv: path,name,valid,components,records,requirements
    json: ['format: number', 'studies[].components: number', 'studies[].name: text', 'studies[].path: text', 'studies[].record_files[].failures:
        number', 'studies[].record_files[].layout: text', 'studies[].record_files[].path: text', 'studies[].record_files[].readings',
      'studies[].record_files[].rows: number', 'studies[].record_files[].sheet', 'studies[].record_files[].time', 'studies[].record_files[].trials:
        number', 'studies[].record_files[].unused_columns[]: text', 'studies[].records: number', 'studies[].requirements:
        number', 'studies[].valid: truth']
