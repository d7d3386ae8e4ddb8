rule aggregate_tables:
    input:
        whole_panel,
        study_parts(f"{WORK}/intervals/{{method}}/{{part}}.parquet"),
        study_parts(rules.score_method.output[0]),
        lambda w: choices(w.dataset, STUDY.methods_of(w.dataset)),
    output:
        intervals=f"{OUT}/intervals.csv",
        metrics=f"{OUT}/metrics.csv",
        summary=report(f"{OUT}/summary.csv", caption="../report/summary.rst", category="{dataset}"),
        steps=f"{OUT}/steps.csv",
        widths=f"{OUT}/widths.csv",
        comparisons=f"{OUT}/comparisons.csv",
        failures=f"{OUT}/failures.csv",
        costs=f"{OUT}/costs.csv",
        record=f"{OUT}/run.json",
    log:
        f"{LOGS}/{{dataset}}/aggregate.log",
    params:
        task=lambda w: PLAN.aggregate(w.dataset),
    run:
        run_job(params, input, output, log)


rule compare_with_paper:
    input:
        rules.aggregate_tables.output.metrics,
    output:
        report(f"{OUT}/published.csv", caption="../report/published.rst", category="{dataset}"),
    log:
        f"{LOGS}/{{dataset}}/published.log",
    localrule: True
    params:
        task=lambda w: PLAN.published(w.dataset),
    run:
        run_job(params, input, output, log)
