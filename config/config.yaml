# The study of Sousa, Tomé and Moreira. Every key is explained in config/README.md.
results: results
seed: 0
levels: [90]
methods: [aenbmimocqr, mimocqr, mimocqr_shuffled, enbpi, enbcqr, arima, auto]
adf_max_lag: 40
teaching: true

# The paper where it speaks, its authors' code where it is silent. See docs/reproduction.md.
paper:
  lags: 40
  members: 10 # B
  aggregation: mean # φ
  window: 100 # T
  rate: null # γ = 1 / max(T, number of first scores)
  calibration_share: 0.3
  learner: mlp
  hidden: [64, 64]
  epochs: 1000
  batch_size: 32
  learning_rate: 0.001
  scale: false
  quantile_rule: plain
  feedback: corrected # line 21 of Algorithm 1, as printed
  floor_at_zero: false
  nesting: none # each level is a study of its own

datasets:
  nn5: &paper {source: nn5, horizon: 30, test_size: 390, paper: true}
  synthetic: {<<: *paper, source: synthetic, seeds: [0, 1, 2, 3, 4]}
  synthetic_steep: {<<: *paper, source: synthetic_steep, seeds: [0, 1, 2, 3, 4]}

  # For the ablation: the data changes where the test part begins.
  level_jump: &shift
    source: level_jump
    seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
    length: 680
    horizon: 14
    test_size: 280
    settings: &published {blocks: false, centre: false, origins: block}
    default: false
  noise_rise: {<<: *shift, source: noise_rise}
  noise_fall: {<<: *shift, source: noise_fall}
  slow_drift: {<<: *shift, source: slow_drift}

  # For the extensions.
  led_pair: {source: led_pair, length: 2400, horizon: 4, test_size: 1200, settings: *published, default: false}

  # For the benchmark. No stride shares a factor with its data's cycle.
  cash: &bench {source: nn5, keep_every: 6, horizon: 14, test_size: 364, stride: 5, series_per_job: 16, default: false}
  tourism: {<<: *bench, source: tourism_monthly, keep_every: 18, horizon: 12, test_size: 60}
  hourly: {<<: *bench, source: m4_hourly, keep_every: 28, horizon: 24, test_size: 240}
  retail: {<<: *bench, source: m5, keep_every: 1}
  prices: {<<: *bench, source: electricity_prices, keep_every: 1, horizon: 24, test_size: 480}
  jump: &changes
    source: level_jump
    seeds: [0, 1, 2, 3, 4, 5, 6, 7]
    length: 680
    horizon: 14
    test_size: 280
    stride: 5
    series_per_job: 16
    default: false
  rise: {<<: *changes, source: noise_rise}
  fall: {<<: *changes, source: noise_fall}
  drift: {<<: *changes, source: slow_drift}

variants:
  # The split of the authors' code.
  mimocqr_shuffled: {method: mimocqr, holdout: shuffled, calibration_share: 0.1}

  # AEnbMIMOCQR with one part switched off.
  no_aci: {method: aenbmimocqr, controller: none}
  no_sampling: {method: aenbmimocqr, window: null}
  no_sliding: {method: aenbmimocqr, memory: frozen}
  no_adaptation: {method: aenbmimocqr, memory: frozen, controller: none}
  no_bagging: {method: aenbmimocqr, holdout: split}
  no_conformal: {method: aenbmimocqr, conformal: false}

  # The paper's open questions, starting from feedback that is scored against the raw interval.
  raw_feedback: &raw {method: aenbmimocqr, feedback: raw}
  every_origin: {<<: *raw, origins: every}
  aci_fast: {<<: *raw, rate: 0.05}
  dtaci: {<<: *raw, controller: dtaci}
  pid: {<<: *raw, controller: pid}
  recency: {<<: *raw, memory: recency}
  reset: {<<: *raw, memory: reset}
  asymmetric: {<<: *raw, asymmetric: true}
  scaled: {<<: *raw, score: scaled}
  asymmetric_scaled: {<<: *raw, asymmetric: true, score: scaled}
  enbpi_aci: {method: enbpi, controller: aci, rate: 0.05}
  enbcqr_aci: {method: enbcqr, controller: aci, rate: 0.05}
  # Direct trains 30 times the networks, so all three strategies get the same smaller budget.
  mimo: &small {<<: *raw, members: 5, epochs: 40, scale: true}
  direct: {<<: *small, strategy: direct}
  recursive: {<<: *small, strategy: recursive}

  # The extensions.
  together: {method: aenbmimocqr, together: true}
  targets_max: {method: aenbmimocqr, together: true, band: targets}
  targets_bonferroni: {method: aenbmimocqr, together: true, band: targets, joint: bonferroni}
  path_max: {method: auto, band: path}
  path_bonferroni: {method: auto, band: path, joint: bonferroni}
  total: {method: auto, band: total}

  # The benchmark: three forecasters under every calibrator.
  seasonal:
    forecaster: seasonal_naive
    calibrator: &all [adaptive, aenbmimocqr, split, nexcp, aci, agaci, dtaci, pid, acmcp, spci]
  network: {forecaster: mimo, calibrator: *all}
  blend: {forecaster: auto, calibrator: *all}
  seasonal_finite: &finite
    forecaster: seasonal_naive
    calibrator: [aci, dtaci]
    calibrator_params: {finite: true}
  network_finite: {<<: *finite, forecaster: mimo}
  blend_finite: {<<: *finite, forecaster: auto}
  paths: {forecaster: [seasonal_naive, mimo, auto], calibrator: [adaptive, copulacpts], band: path}

ablation:
  parts:
    datasets: &study [nn5, synthetic, synthetic_steep]
    methods: [aenbmimocqr, no_aci, no_sampling, no_sliding, no_adaptation, no_bagging, no_conformal, raw_feedback]
  controllers: {datasets: *study, methods: [raw_feedback, aci_fast, dtaci, pid, every_origin]}
  strategies: {datasets: *study, methods: [mimo, direct, recursive]}
  memories: {datasets: *study, methods: [raw_feedback, recency, reset]}
  scores: {datasets: *study, methods: [raw_feedback, asymmetric, scaled, asymmetric_scaled]}
  ensembles: {datasets: *study, methods: [enbpi, enbpi_aci, enbcqr, enbcqr_aci]}
  shifts:
    datasets: [level_jump, noise_rise, noise_fall, slow_drift]
    methods: [auto, aenbmimocqr, mimocqr, enbpi, enbcqr, every_origin, dtaci, pid, recency, reset]
    recovery: true

extensions:
  multivariate: {datasets: [led_pair], methods: [aenbmimocqr, together, targets_max, targets_bonferroni]}
  joint: {datasets: [nn5], methods: [auto, path_max, path_bonferroni, total]}
extension_seeds: [0, 1, 2, 3, 4]

benchmark:
  seasonal:
    datasets: &nine [cash, tourism, hourly, retail, prices, jump, rise, fall, drift]
    methods: [seasonal, seasonal_finite]
  network: {datasets: *nine, methods: [network, network_finite]}
  blend: {datasets: *nine, methods: [blend, blend_finite]}
  paths: {datasets: *nine, methods: [paths]}

reference:
  - nn5/summary.csv
  - nn5/published.csv
  - nn5/comparisons.csv
  - nn5/stationarity_counts.csv
  - nn5/run.json
  - nn5/figures/picp_boxplot.png
  - nn5/figures/coverage_width.png
  - synthetic/summary.csv
  - synthetic/published.csv
  - synthetic/figures/oracle.png
  - synthetic_steep/summary.csv
  - ablation/parts.csv
  - ablation/parts.png
  - ablation/controllers.csv
  - ablation/controllers.png
  - ablation/strategies.csv
  - ablation/strategies.png
  - ablation/memories.csv
  - ablation/memories.png
  - ablation/scores.csv
  - ablation/scores.png
  - ablation/ensembles.csv
  - ablation/ensembles.png
  - ablation/shifts.recovery.csv
  - ablation/shifts.blocks.png
  - extensions/multivariate.csv
  - extensions/joint.csv
  - extensions/regression/blocks.csv
  - extensions/regression/blocks.png
  - extensions/anomalies/false_alarms.csv
