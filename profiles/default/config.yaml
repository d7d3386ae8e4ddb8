# These also hold beside a profile of your own, so no limit on submissions belongs here.
force-use-threads: true
scheduler: greedy
# A dataset that cannot be read does not stop the others.
keep-going: true
rerun-incomplete: true
nolock: true # the workflow takes a lock of its own
quiet: [rules, host, reason]
