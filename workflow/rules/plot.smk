rule plot_comparisons:
    input:
        rules.aggregate_tables.output.intervals,
        rules.aggregate_tables.output.metrics,
    output:
        [
            report(f"{OUT}/figures/{name}.png", caption=f"../report/{name}.rst", category="{dataset}")
            for name in FIGURES
        ],
    log:
        LOGS + "/{dataset}/plot.log",
    params:
        task=lambda w: task("plot.comparisons"),
    run:
        run_job(params, input, output, log)


rule plot_oracle:
    input:
        rules.aggregate_tables.output.intervals,
        whole_panel,
    output:
        report(OUT + "/figures/oracle.png", caption="../report/oracle.rst", category="{dataset}"),
    log:
        LOGS + "/{dataset}/plot_oracle.log",
    localrule: True
    params:
        task=lambda w: task("plot.oracle"),
    run:
        run_job(params, input, output, log)
