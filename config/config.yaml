# The study of Sousa, Tomé and Moreira. Every key is explained in config/README.md.
results: results
seed: 0
levels: [90]
methods: [aenbmimocqr, mimocqr, mimocqr_shuffled, enbpi, enbcqr, arima]
adf_max_lag: 40
series_per_job: 1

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
  quantile: plain
  feedback: corrected # line 21 of Algorithm 1, as printed
  floor_at_zero: false

datasets:
  nn5: {source: nn5, horizon: 30, test_size: 390, paper: true}
  synthetic: {source: synthetic, seeds: [0, 1, 2, 3, 4], horizon: 30, test_size: 390, paper: true}
  synthetic_steep:
    {source: synthetic_steep, seeds: [0, 1, 2, 3, 4], horizon: 30, test_size: 390, paper: true}

variants:
  # The split of the authors' code.
  mimocqr_shuffled: {method: mimocqr, holdout: shuffled, calibration_share: 0.1}
