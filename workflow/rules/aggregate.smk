rule aggregate_tables:
    input:
        whole_panel,
        study_parts(rules.calibrate_method.output[0]),
        study_parts(rules.score_method.output[0]),
    output:
        intervals=OUT + "/intervals.csv",
        metrics=OUT + "/metrics.csv",
        summary=report(OUT + "/summary.csv", caption="../report/summary.rst", category="{dataset}"),
        steps=OUT + "/steps.csv",
        comparisons=OUT + "/comparisons.csv",
        failures=OUT + "/failures.csv",
        record=OUT + "/run.json",
    log:
        LOGS + "/{dataset}/aggregate.log",
    params:
        task=lambda w: PLAN.aggregate(w.dataset),
    run:
        run_job(params, input, output, log)


rule compare_with_paper:
    input:
        rules.aggregate_tables.output.metrics,
    output:
        report(OUT + "/published.csv", caption="../report/published.rst", category="{dataset}"),
    log:
        LOGS + "/{dataset}/published.log",
    localrule: True
    params:
        task=lambda w: task("aggregate.published", experiment=PLAN.experiment_of(w.dataset)),
    run:
        run_job(params, input, output, log)
