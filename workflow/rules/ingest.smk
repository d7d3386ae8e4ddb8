rule download_nn5:
    output:
        NN5,
    log:
        LOGS + "/download_nn5.log",
    localrule: True
    priority: 2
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
        directory(WORK + "/parts"),
    log:
        LOGS + "/{dataset}/ingest.log",
    localrule: True
    priority: 2
    params:
        task=lambda w: PLAN.ingest(w.dataset),
    run:
        run_job(params, input, output, log)
