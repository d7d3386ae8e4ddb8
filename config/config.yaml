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
  cash: &bench {source: nn5, keep_every: 6, horizon: 14, test_size: 364, validation_size: 140, stride: 5, series_per_job: 16, default: false}
  tourism: {<<: *bench, source: tourism_monthly, keep_every: 18, horizon: 12, test_size: 60, validation_size: 36}
  hourly: {<<: *bench, source: m4_hourly, keep_every: 28, horizon: 24, test_size: 240, validation_size: 120}
  retail: {<<: *bench, source: m5, keep_every: 1}
  prices: {<<: *bench, source: electricity_prices, keep_every: 1, horizon: 24, test_size: 480, validation_size: 240}
  jump: &changes
    source: level_jump
    seeds: [0, 1, 2, 3, 4, 5, 6, 7]
    length: 680
    horizon: 14
    test_size: 280
    validation_size: 120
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

  # The benchmark. A rival's trials are the score of its paper, and symmetric ones, scaled or not.
  naive_adaptive: &adaptive {forecaster: seasonal_naive, calibrator: adaptive}
  naive_adaptive_tuned:
    <<: *adaptive
    tune: [{shared: [true, false], asymmetric: &both [false, true]}, {grid: true, asymmetric: *both}]
  naive_aenbmimocqr:
    forecaster: seasonal_naive
    calibrator: aenbmimocqr
    origins: every
    tune: {window: &windows [50, 100, 300], rate: [null, 0.02]}
  naive_split: &split
    forecaster: seasonal_naive
    calibrator: split
    tune: &by_window
      - &as_published {calibrator_params: {symmetric: false}}
      - {score: &scores [cqr, scaled], calibrator_params: {symmetric: true, window: *windows}}
  naive_nexcp: &nexcp
    <<: *split
    calibrator: nexcp
    tune:
      - *as_published
      - {score: *scores, calibrator_params: {symmetric: true, window: 300, decay: [0.97, 0.99, 0.997]}}
  naive_aci: &aci
    <<: *split
    calibrator: aci
    calibrator_params: {finite: true}
    tune: [*as_published, {score: *scores, calibrator_params: {symmetric: true, rate: [0.002, 0.01, 0.05]}}]
  naive_agaci: {<<: *split, calibrator: agaci}
  naive_dtaci: {<<: *aci, calibrator: dtaci, tune: *by_window}
  naive_pid: &pid
    <<: *split
    calibrator: pid
    tune:
      - *as_published
      - {score: *scores, calibrator_params: {symmetric: true, scorecaster: none, rate: [0.003, 0.01, 0.03]}}
  naive_acmcp:
    <<: *split
    calibrator: acmcp
    tune: [*as_published, {score: *scores, calibrator_params: {symmetric: true, rate: [0.003, 0.01, 0.03]}}]
  naive_spci:
    <<: *split
    calibrator: spci
    tune:
      - {score: *scores, calibrator_params: {symmetric: *both}}
      - {score: *scores, calibrator_params: {lags: 3}}
  naive_multiqt: &multiqt
    <<: *split
    calibrator: multiqt
    tune:
      - {calibrator_params: {symmetric: false, rate: [0.03, 0.1]}}
      - {score: *scores, calibrator_params: {symmetric: true, rate: [0.03, 0.1, 0.3]}}
  auto_split: {<<: *split, forecaster: auto}
  auto_nexcp: {<<: *nexcp, forecaster: auto}
  auto_aci: {<<: *aci, forecaster: auto}
  auto_pid: {<<: *pid, forecaster: auto}
  auto_multiqt: {<<: *multiqt, forecaster: auto}
  paths: {forecaster: auto, calibrator: [adaptive, copulacpts], band: path}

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
    methods: [naive_adaptive, naive_adaptive_tuned, naive_aenbmimocqr, naive_split, naive_nexcp, naive_aci,
      naive_agaci, naive_dtaci, naive_pid, naive_acmcp, naive_spci, naive_multiqt]
  blend: {datasets: *nine, methods: [auto, auto_split, auto_nexcp, auto_aci, auto_pid, auto_multiqt]}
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
