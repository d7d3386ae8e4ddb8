"""What covariates and long seasons do to a series, learnt by one regression."""
