rule teaching:
    input:
        TEACHING,


rule ingest:
    input:
        expand(f"{WORK}/parts", dataset=PLAN.default_datasets()),


rule stationarity:
    input:
        expand(f"{OUT}/stationarity_counts.csv", dataset=PLAN.default_datasets()),


rule train:
    input:
        all_raw_forecasts,


rule calibrate:
    input:
        lambda w: [
            path
            for dataset in PLAN.default_datasets()
            for path in per_part(rules.score_method.output[0], dataset, STUDY.methods_of(dataset))
        ],


rule aggregate:
    input:
        tables_of(PLAN.default_datasets()),


rule plot:
    input:
        figures_of(PLAN.default_datasets()),


for name in STUDY.datasets:

    rule:
        name:
            name
        input:
            results_of([name]),


rule ablation:
    input:
        experiments_of("ablation"),


rule extensions:
    input:
        experiments_of("extensions"),
        rules.plot_regression.output,
        rules.measure_false_alarms.output,


# A dataset of one of these names keeps its target.
for name, rankings in {
    "ranking": ["ranking"],
    "benchmark": expand("benchmark/{n}", n=STUDY.benchmark),
}.items():
    if name not in STUDY.datasets:

        rule:
            name:
                name
            input:
                expand(rules.print_ranking.output, ranking=rankings),


# The few results that are committed, so that readers need not run the study to see them.
rule reference:
    input:
        expand(f"{RESULTS}/{{path}}", path=STUDY.reference),
    output:
        expand(f"{RESULTS}/reference/{{path}}", path=STUDY.reference),
    log:
        f"{LOGS}/reference.log",
    localrule: True
    params:
        task=lambda w: task("publish.copy"),
    run:
        run_job(params, input, output, log)
