"""The constants that trade one kind of accuracy for another, by stage.

Numba renews a compiled loop only when its own file changes, so those stages keep theirs at the top:
``outliers``, ``filters``, ``opening``, ``seasons``, ``special.sheet`` and ``special.search``.
"""

LONGEST_HISTORY = 10_000  # values that are read: more learns a rare effect, and takes longer

# Covariates and long seasons

FOLDS = 10  # more hold out less at a time, and take longer in proportion
# Prior standard deviations: of an elasticity, and of the effect over a covariate's whole range.
ELASTICITY, OVER_RANGE = 2.0, 1.0
GENTLE = 0.2  # times those, for a second try at each term. It suits a weak effect in noisy data
# What each column of a term must explain of held-out data, in variances of the noise; and the rows
# at which it must be twice that. Lower finds weaker effects, and more that are chance.
COLUMN_PRICE, FEW_ROWS = 1.5, 60
ADDING_PRICE = 0.02  # the share by which effects that add must leave less noise, or they multiply
SUSPICION = 0.2  # that a term which has not paid has an effect after all; higher is wider
# The effects are learnt again once a series has grown by this share, and by its recent past.
REFIT_SHARE = 0.05  # lower learns sooner, and takes longer
# A value whose effect is in doubt by so many times the noise could pass for an outlier. The filters
# leave it out, and the effects learn from it at once.
SURPRISE = 2.0
# The share of an effect beyond the past range that is in doubt. It grows by as much again with each
# further width of that range. Higher is safer where the law bends, and wider where it holds.
EXTRAPOLATION = 0.06
FARTHEST = 2.5  # such widths, beyond which the effect grows no more
SURE = 3.0  # standard errors at which half of it is believed
DISAGREEMENT = 0.1  # of a panel's mean effect, by which one more series is taken to differ
# The price of working days or an event, and of a holiday's season, which has many lengths to choose
# from, above all in daily data.
GIVEN_PRICE, SEASON_PRICES = 4.0, (8.0, 25.0)
WEEK_PRICE = 0.12  # for each day of history, if the weekly pattern is to change with the season
SEASON_SCATTER = 0.08  # of a season's effect, between years
EDGE_DOUBT = 0.5  # the share of the jump that the band holds at an edge that has never been off

# A series is gone through again if a new estimate moves its latest values, or so many more, by this
# share of their steps. Lower keeps it nearer to a fresh fit, and takes longer.
UPSETTING, LATEST_COMPARED, COMPARED = 0.3, 14, 400

# Special days

# Days between two estimates. Fewer learns from a new occurrence sooner, and takes longer.
REVIEW_WITH_EVENTS, REVIEW_OTHERWISE = 14, 56
SEARCH_ROUNDS = 3  # each keeps the last one's finds out of the ordinary values; more takes longer
# As shares of the ordinary value, or of the effect. Higher is safer on a new day, and wider.
UNKNOWN_SPREAD = 0.5  # of an effect about which nothing is known
SCATTER_BY_REPEATS = (0.25, 0.1, 0.04)  # expected between occurrences, after 0, 1 or more repeats
COMMON = 1 / 3  # of the series that must have a day for all to expect it; lower widens more of them
# A special day's value is left out of the filters if its effect is larger, or less sure, than this.
# Lower keeps them clean, higher keeps them up to date through a long season.
LARGE_EFFECT = 0.3
LARGE_SPREAD = 0.8  # of the noise

# The curve of the year

HARMONICS = (1, 2, 3, 5, 8)  # more draw a finer curve, and need more years
APART = 4  # weeks: further sees a weak curve through more noise, nearer through more wandering
YEAR_PRICE = 3.0  # lower finds a weaker curve, and one in some random walks

# The scale

# The smoothing of the running mean errors. Higher follows a change sooner, but is noisier.
FAST, SLOW, LASTING = 0.12, 0.02, 0.002
FAST_SHARE = 0.35  # of the scale: higher widens more after a shock, and narrows more in a calm
LEAST_OF_LASTING = 0.05  # the scale's floor: higher is safer after a calm, and wider during one
USUAL_WINDOW = 100  # errors that say what is large: more is steadier, fewer follows a change sooner
LARGE_ERROR = 4  # times their 0.9 quantile: lower resists outliers, higher follows a rise sooner
LAUNCH = 3  # values after a run of zeros that may yet be a blip
LAUNCH_ERROR = 0.6  # of the first of them: higher is safer, and wide for longer

# Spikes
SPIKE = 5.0  # usual errors from which a value is one
SPIKE_LEVEL = 28  # values whose median is the level that a spike is measured in
SPIKE_WINDOW = 730  # values: more knows a rarer spike, and forgets one later that has stopped
RECURRING = 2.5  # spikes on one side in that window, from which they are no outliers

# The networks

FAMILIAR = 40  # usual errors: the networks have seen too few larger ones to learn from
SETTLING = 14  # steps after a level shift, in which they would pull towards the level before
TRAINING_CELLS = 400_000  # more train the network better, and take longer in proportion

SERIES_FOR_DATES = 20  # fewer cannot tell what a date does to all from the noise of one
# More members, units and steps fit a large panel better, and cost time in proportion.
MEMBERS = 5
HIDDEN = (64, 32)
MOST_STEPS = 3_175
RATE = 0.003  # higher learns sooner, and ends further from the best weights
# Noise on the inputs keeps rows from being learnt by heart, and blurs the signal. Short series get
# more: however many they are, they show few times, and those may all be alike.
NOISE_BY_LENGTH = ((30, 100, 400), (0.4, 0.2, 0.1))
DATES_HIDDEN = 0.1  # share of rows: higher leans on the date less, and learns it more slowly
TOLERANCE = 1.015  # a longer training is kept unless its held-out loss is this much worse
TOLERANCE_WITH_DATES = 1.04  # that loss is blind to the dates, on which the network comes to lean
