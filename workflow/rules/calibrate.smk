rule calibrate_method:
    input:
        f"{WORK}/parts/{{part}}.npz",
        lambda w: raw_forecasts(w.dataset, w.method, w.part),
    output:
        f"{WORK}/intervals/{{method}}/{{part}}.parquet",
    log:
        f"{LOGS}/{{dataset}}/calibrate/{{method}}/{{part}}.log",
    params:
        task=lambda w: PLAN.calibrate(w.dataset, w.method),
    run:
        run_job(params, input, output, log)


rule score_method:
    input:
        f"{WORK}/parts/{{part}}.npz",
        rules.calibrate_method.output,
    output:
        f"{WORK}/metrics/{{method}}/{{part}}.parquet",
    log:
        f"{LOGS}/{{dataset}}/score/{{method}}/{{part}}.log",
    params:
        task=lambda w: PLAN.score(w.dataset, w.method),
    run:
        run_job(params, input, output, log)
