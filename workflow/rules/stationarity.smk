rule check_stationarity:
    input:
        f"{WORK}/parts/{{part}}.npz",
    output:
        f"{WORK}/stationarity/{{part}}.parquet",
    log:
        f"{LOGS}/{{dataset}}/stationarity/{{part}}.log",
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
        f"{OUT}/stationarity.csv",
        report(
            f"{OUT}/stationarity_counts.csv",
            caption="../report/stationarity.rst",
            category="{dataset}",
        ),
    log:
        f"{LOGS}/{{dataset}}/count_stationary.log",
    localrule: True
    params:
        task=lambda w: task("stationarity.collect"),
    run:
        run_job(params, input, output, log)
