"""The experts whose forecasts are blended: one small class each, listed in ``registry``."""
