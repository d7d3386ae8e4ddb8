rule all:
    default_target: True
    input:
        results_of(PLAN.default_datasets()),


rule ingest:
    input:
        expand(WORK + "/parts", dataset=PLAN.default_datasets()),


rule stationarity:
    input:
        expand(OUT + "/stationarity_counts.csv", dataset=PLAN.default_datasets()),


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
