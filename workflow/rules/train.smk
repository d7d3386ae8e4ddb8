rule train_forecaster:
    input:
        f"{WORK}/parts/{{part}}.npz",
    output:
        f"{WORK}/forecasts/{{forecaster}}/{{part}}.npz",
    log:
        f"{LOGS}/{{dataset}}/train/{{forecaster}}/{{part}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/train/{{forecaster}}/{{part}}.tsv"
    params:
        task=lambda w: PLAN.train(w.dataset, w.forecaster),
    run:
        run_job(params, input, output, log)
