rule train_forecaster:
    input:
        WORK + "/parts/{part}.npz",
    output:
        WORK + "/forecasts/{forecaster}/{part}.npz",
    log:
        LOGS + "/{dataset}/train/{forecaster}/{part}.log",
    params:
        task=lambda w: PLAN.train(w.dataset, w.forecaster),
    run:
        run_job(params, input, output, log)
