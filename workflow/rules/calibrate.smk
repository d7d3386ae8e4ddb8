rule calibrate_method:
    input:
        f"{WORK}/parts/{{part}}.npz",
        lambda w: raw_forecasts(w.dataset, w.method, w.part),
        lambda w: choices(w.dataset, [w.method]),
    output:
        f"{WORK}/intervals/{{method}}/{{part}}.parquet",
    log:
        f"{LOGS}/{{dataset}}/calibrate/{{method}}/{{part}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/calibrate/{{method}}/{{part}}.tsv"
    params:
        task=lambda w: PLAN.calibrate(w.dataset, w.method),
    run:
        run_job(params, input, output, log)


# In a panel that is larger than its sample, `auto` learns from that alone, and shards follow it.
rule calibrate_sample:
    input:
        f"{WORK}/parts/{{part}}.npz",
        lambda w: raw_forecasts(w.dataset, w.method, w.part),
        lambda w: choices(w.dataset, [w.method]),
    output:
        f"{WORK}/intervals/{{method}}/{{part}}.parquet",
        f"{WORK}/sample_fits/{{method}}/{{part}}.npz",
    log:
        f"{LOGS}/{{dataset}}/calibrate/{{method}}/{{part}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/calibrate/{{method}}/{{part}}.tsv"
    wildcard_constraints:
        part=r"sample-\d+",
    params:
        task=lambda w: PLAN.calibrate(w.dataset, w.method),
    run:
        run_job(params, input, output, log)


rule forecast_shard:
    input:
        f"{WORK}/parts/{{part}}.npz",
        sample_fit_of,
        lambda w: choices(w.dataset, [w.method]),
    output:
        f"{WORK}/intervals/{{method}}/{{part}}.parquet",
    log:
        f"{LOGS}/{{dataset}}/shard/{{method}}/{{part}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/shard/{{method}}/{{part}}.tsv"
    wildcard_constraints:
        part=SHARD,
    params:
        task=lambda w: PLAN.shard(w.dataset, w.method),
    run:
        run_job(params, input, output, log)


ruleorder: calibrate_sample > forecast_shard > calibrate_method


rule score_method:
    input:
        f"{WORK}/parts/{{part}}.npz",
        f"{WORK}/intervals/{{method}}/{{part}}.parquet",
    output:
        f"{WORK}/metrics/{{method}}/{{part}}.parquet",
    log:
        f"{LOGS}/{{dataset}}/score/{{method}}/{{part}}.log",
    params:
        task=lambda w: PLAN.score(w.dataset, w.method),
    run:
        run_job(params, input, output, log)


rule choose_settings:
    input:
        experiment_parts(
            rules.score_method.output[0], lambda w: STUDY.validation_runs(w.dataset, w.method)
        ),
    output:
        f"{OUT}/tuning/{{method}}.csv",
    log:
        f"{LOGS}/{{dataset}}/choose/{{method}}.log",
    localrule: True
    params:
        task=lambda w: PLAN.choose(w.dataset, w.method),
    run:
        run_job(params, input, output, log)
