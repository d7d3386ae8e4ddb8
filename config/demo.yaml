# The whole workflow in a few minutes, offline: less training, fewer and shorter series.
methods: [aenbmimocqr, mimocqr, enbpi, enbcqr, arima, auto]
teaching: true
paper: {lags: 40, epochs: 100, scale: false, quantile_rule: plain, feedback: corrected, floor_at_zero: false}
datasets:
  demo_synthetic: {source: synthetic, seeds: [0, 1, 2, 3, 4], horizon: 30, test_size: 390, paper: true}
  demo_real: {source: bundled, horizon: 6, test_size: 36} # six series that come with pmdarima
