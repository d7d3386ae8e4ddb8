# snakemake --profile profiles/slurm. Add slurm_account and slurm_partition to default-resources
# if your cluster needs them. docs/workflow.md has the measurements behind these figures.
executor: slurm
jobs: 200
retries: 2
latency-wait: 30
# Each submission imports TensorFlow anew, so it gets many series. Unlike an entry under
# `config`, this yields to the configuration's own series_per_job, and survives --config.
set-scatter:
  series_per_job: 32
default-resources:
  mem_mb: 1000 * attempt + 10 * input.size_mb
  runtime: 15 * attempt
set-threads:
  train_forecaster: 1
set-resources:
  train_forecaster:
    mem_mb: 2000 * attempt + 60 * input.size_mb
    runtime: 30 * attempt
  forecast_shard:
    mem_mb: 2000 * attempt + 60 * input.size_mb
    runtime: 30 * attempt
  calibrate_sample:
    mem_mb: 1000 * attempt + 3 * input.size_mb
  calibrate_method:
    mem_mb: 1000 * attempt + 3 * input.size_mb
  aggregate_tables:
    mem_mb: 1000 * attempt + 30 * input.size_mb
    runtime: 30 * attempt
# The light jobs of a part travel together.
groups:
  calibrate_method: light
  score_method: light
