"""The jobs behind the Snakemake rules, one module per stage."""
