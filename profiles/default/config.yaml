# Jobs share one process, so TensorFlow is imported and compiled once.
force-use-threads: true
scheduler: greedy
scheduler-subsample: 64 # otherwise each choice of a job looks at all that are waiting
max-jobs-per-timespan: 1000/1s
# A dataset that cannot be read does not stop the others.
keep-going: true
rerun-incomplete: true
nolock: true # the workflow takes a lock of its own
# Judge an input by its content, not its date, whatever its size.
max-checksum-file-size: 4000000000
quiet: [rules, host, reason]
