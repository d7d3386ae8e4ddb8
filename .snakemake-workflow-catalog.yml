usage:
  mandatory-flags:
    desc: Install the package first, with `make install` or from environment.yml. Jobs run in that environment.
    flags: --force-use-threads
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
