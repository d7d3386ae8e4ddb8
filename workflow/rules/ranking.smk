RANKING = f"{RESULTS}/{{ranking}}"


wildcard_constraints:
    ranking="ranking|benchmark/[^/]+",


rule rank_methods:
    input:
        experiment_parts(rules.score_method.output[0], ranked_runs),
        experiment_parts(rules.calibrate_method.output[0], ranked_runs),
        lambda w: [path for name, runs in ranked_runs(w).items() for path in choices(name, runs)],
    output:
        f"{RANKING}/scores.csv",
        f"{RANKING}/ranks.csv",
        f"{RANKING}/pairs.csv",
    log:
        f"{LOGS}/{{ranking}}/rank.log",
    params:
        task=lambda w: PLAN.ranking(ranked_runs(w)),
    run:
        run_job(params, input, output, log)


rule print_ranking:
    input:
        rules.rank_methods.output,
    output:
        f"{RANKING}/scores.tex",
        f"{RANKING}/ranks.tex",
        f"{RANKING}/critical_difference.png",
        in_formats(f"{RANKING}/critical_difference"),
    log:
        f"{LOGS}/{{ranking}}/print.log",
    localrule: True
    params:
        task=lambda w: PLAN.figure("plot.ranking", ranked_runs(w)),
    run:
        run_job(params, input, output, log)
