for name, public in PUBLIC.items():

    rule:
        name:
            f"download_{name}"
        output:
            f"{RAW}/{public.file}",
        log:
            f"{LOGS}/download_{name}.log",
        priority: 2
        localrule: True
        params:
            # Without a digest: a change to the code is no reason to fetch the file again.
            task=lambda w: '{"stage": "download.download", "arguments": {}}',
        run:
            run_job(params, input, output, log)


# A checkpoint, so that the parts which come out unchanged set off no later job.
checkpoint ingest_dataset:
    input:
        lambda w: PLAN.source_files(w.dataset),
    output:
        directory(f"{WORK}/parts"),
    log:
        f"{LOGS}/{{dataset}}/ingest.log",
    priority: 2
    localrule: True
    params:
        task=locking(lambda w: PLAN.ingest(w.dataset)),
    run:
        run_job(params, input, output, log)
