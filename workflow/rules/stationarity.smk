rule check_stationarity:
    input:
        WORK + "/parts/{part}.npz",
    output:
        WORK + "/stationarity/{part}.parquet",
    log:
        LOGS + "/{dataset}/stationarity/{part}.log",
    params:
        task=lambda w: task("stationarity.check", max_lag=STUDY.adf_max_lag),
    run:
        run_job(params, input, output, log)


rule count_stationary:
    input:
        lambda w: expand(
            rules.check_stationarity.output[0], dataset=w.dataset, part=parts_of(w.dataset)
        ),
    output:
        OUT + "/stationarity.csv",
        report(
            OUT + "/stationarity_counts.csv",
            caption="../report/stationarity.rst",
            category="{dataset}",
        ),
    log:
        LOGS + "/{dataset}/count_stationary.log",
    localrule: True
    params:
        task=lambda w: task("stationarity.collect"),
    run:
        run_job(params, input, output, log)
