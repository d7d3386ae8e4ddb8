"""What covariates, seasons and special days do to a series: one hierarchical regression."""
