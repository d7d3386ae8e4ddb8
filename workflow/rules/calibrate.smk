rule calibrate_method:
    input:
        WORK + "/parts/{part}.npz",
        lambda w: raw_forecasts(w.dataset, w.method, w.part),
    output:
        WORK + "/intervals/{method}/{part}.parquet",
    log:
        LOGS + "/{dataset}/calibrate/{method}/{part}.log",
    params:
        task=lambda w: PLAN.calibrate(w.dataset, w.method),
    run:
        run_job(params, input, output, log)


rule score_method:
    input:
        WORK + "/parts/{part}.npz",
        rules.calibrate_method.output,
    output:
        WORK + "/metrics/{method}/{part}.parquet",
    log:
        LOGS + "/{dataset}/score/{method}/{part}.log",
    params:
        task=lambda w: PLAN.score(w.dataset, w.method),
    run:
        run_job(params, input, output, log)
