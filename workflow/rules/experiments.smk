rule compare_variants:
    input:
        experiment_parts(rules.score_method.output[0]),
        experiment_parts(rules.calibrate_method.output[0]),
    output:
        f"{SUITE}/{{experiment}}.csv",
    log:
        f"{LOGS}/{{suite}}/{{experiment}}.log",
    params:
        task=lambda w: PLAN.experiment("experiments.compare", experiment_of(w)),
    run:
        run_job(params, input, output, log)


rule plot_variants:
    input:
        rules.compare_variants.output,
    output:
        report(f"{SUITE}/{{experiment}}.png", caption="../report/variants.rst", category="{suite}"),
        in_formats(f"{SUITE}/{{experiment}}"),
    log:
        f"{LOGS}/{{suite}}/plot_{{experiment}}.log",
    localrule: True
    params:
        task=lambda w: PLAN.figure("plot.variants", experiment_of(w)),
    run:
        run_job(params, input, output, log)


rule follow_blocks:
    input:
        experiment_parts(rules.calibrate_method.output[0]),
    output:
        f"{SUITE}/{{experiment}}.blocks.csv",
    log:
        f"{LOGS}/{{suite}}/follow_{{experiment}}.log",
    params:
        task=lambda w: PLAN.experiment("experiments.follow", experiment_of(w)),
    run:
        run_job(params, input, output, log)


rule time_recovery:
    input:
        rules.follow_blocks.output,
    output:
        f"{SUITE}/{{experiment}}.recovery.csv",
    log:
        f"{LOGS}/{{suite}}/recovery_{{experiment}}.log",
    localrule: True
    params:
        task=lambda w: task("experiments.recovery"),
    run:
        run_job(params, input, output, log)


rule plot_blocks:
    input:
        rules.follow_blocks.output,
    output:
        report(
            f"{SUITE}/{{experiment}}.blocks.png",
            caption="../report/blocks.rst",
            category="{suite}",
        ),
        in_formats(f"{SUITE}/{{experiment}}.blocks"),
    log:
        f"{LOGS}/{{suite}}/plot_blocks_{{experiment}}.log",
    localrule: True
    params:
        task=lambda w: PLAN.figure(
            "plot.blocks", experiment_of(w), label="horizons since the change"
        ),
    run:
        run_job(params, input, output, log)


rule measure_regression:
    output:
        f"{RESULTS}/extensions/regression/blocks.csv",
    log:
        f"{LOGS}/extensions/regression.log",
    params:
        task=lambda w: task("extensions.regression", seeds=STUDY.extension_seeds),
    run:
        run_job(params, input, output, log)


rule plot_regression:
    input:
        rules.measure_regression.output,
    output:
        f"{RESULTS}/extensions/regression/blocks.png",
    log:
        f"{LOGS}/extensions/plot_regression.log",
    localrule: True
    params:
        task=lambda w: PLAN.figure("plot.blocks", {}, label="blocks of 200 rows"),
    run:
        run_job(params, input, output, log)


rule measure_false_alarms:
    output:
        f"{RESULTS}/extensions/anomalies/false_alarms.csv",
    log:
        f"{LOGS}/extensions/false_alarms.log",
    params:
        task=lambda w: task("extensions.false_alarms", seeds=STUDY.extension_seeds),
    run:
        run_job(params, input, output, log)
