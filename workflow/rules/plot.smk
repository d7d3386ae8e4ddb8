rule plot_comparisons:
    input:
        rules.aggregate_tables.output.intervals,
        rules.aggregate_tables.output.metrics,
        rules.aggregate_tables.output.summary,
        rules.aggregate_tables.output.costs,
        rules.aggregate_tables.output.comparisons,
    output:
        f"{OUT}/summary.tex",
        [
            report(
                f"{OUT}/figures/{name}.png", caption=f"../report/{name}.rst", category="{dataset}"
            )
            for name in FIGURES
        ],
        [path for name in FIGURES for path in in_formats(f"{OUT}/figures/{name}")],
    log:
        f"{LOGS}/{{dataset}}/plot.log",
    params:
        task=lambda w: PLAN.figure("plot.comparisons", STUDY.own_runs([w.dataset])),
    run:
        run_job(params, input, output, log)


rule plot_oracle:
    input:
        rules.aggregate_tables.output.intervals,
        whole_panel,
    output:
        report(f"{OUT}/figures/oracle.png", caption="../report/oracle.rst", category="{dataset}"),
        in_formats(f"{OUT}/figures/oracle"),
    log:
        f"{LOGS}/{{dataset}}/plot_oracle.log",
    localrule: True
    params:
        task=lambda w: PLAN.figure("plot.oracle", STUDY.own_runs([w.dataset])),
    run:
        run_job(params, input, output, log)


rule plot_teaching:
    output:
        report(TEACHING, caption="../report/teaching.rst", category="teaching"),
    log:
        f"{LOGS}/teaching.log",
    params:
        task=locking(lambda w: task("teaching.draw", seed=STUDY.first_seed)),
    run:
        run_job(params, input, output, log)


rule write_report:
    input:
        lambda w: tables_of([w.dataset]),
        rules.aggregate_tables.output,
        rules.count_stationary.output,
    output:
        f"{OUT}/report.html",
    log:
        f"{LOGS}/{{dataset}}/report.log",
    params:
        task=lambda w: task(
            "publish.report",
            published=bool(PLAN.experiment_of(w.dataset)),
            looks=PLAN.looks(STUDY.own_runs([w.dataset])),
        ),
    run:
        run_job(params, input, output, log)
