"""Notes and limits of the stability model."""

from prudens.schemas.notes import Reason, Rule

STALE_QUOTE = Reason(
    "stale_quote",
    "warning",
    "{subject} is left out: its last quote, of {day}, is more than {days} days old.",
    gap_rank=60,
)
NEVER_QUOTED = Reason(
    "never_quoted",
    "warning",
    "{subject} is left out: it has no spread or PD above zero. Add one to cds_spreads or "
    "entity_pds, or give its other spelling among the aliases in entities.",
    gap_rank=120,
)
SHORT_QUOTE_HISTORY = Reason(
    "short_quote_history",
    "warning",
    "{subject} is left out: it has {found} of the {needed} weekly observations that its "
    "correlations need.",
)
FLAT_QUOTES = Reason(
    "flat_quotes",
    "warning",
    "{subject} is left out: its PD is the same in all {needed} weekly observations, so it has no "
    "correlation.",
)
PD_CAPPED = Reason(
    "pd_capped",
    "warning",
    "The PD of {subject} is capped at {cap:.1%} in {weeks} of the weekly observations used.",
)
SUPPLIED_PD_USED = Reason(
    "supplied_pd_used",
    "info",
    "{subject} has no current CDS quote, so its series in entity_pds is used.",
)
FIXED_PERIOD_CUT = Reason(
    "fixed_period_cut",
    "warning",
    "The fixed period for correlations ends after the run's date, so it is cut at {day}.",
)
NO_QUOTES = Reason(
    "no_quotes",
    "warning",
    "There are no cds_spreads or entity_pds, so only concentration and limits are computed.",
)
JPOD_SHRUNK = Reason(
    "jpod_shrunk",
    "info",
    "The correlation matrix of {subject} is singular (entities: {entities}, observations: "
    "{observations}), so its JPoD uses it shrunk {weight:.0%} toward the mean correlation.",
)
PRIOR_SHRUNK = Reason(
    "prior_shrunk",
    "info",
    "The correlation matrix of {subject} is singular (entities: {entities}, observations: "
    "{observations}), so CIMDO's prior uses it shrunk {weight:.0%} toward the mean correlation.",
)
FEW_OBSERVATIONS = Reason(
    "few_observations",
    "info",
    "The JPoD of {names} rests on barely more observations ({observations}) than entities, and "
    'may be far too low. Compare it with a longer window or shrink = "always".',
)
NO_STEADY_FIGURES = Reason(
    "no_steady_figures",
    "warning",
    "There is no steady JPoD or BSI: no two entities' PDs both changed in {needed} of the weeks. "
    "Give a longer history in cds_spreads or entity_pds.",
)
MEAN_CORRELATION_USED = Reason(
    "mean_correlation_used",
    "warning",
    "The steady figures give {subject} the mean correlation, for lack of {needed} weekly changes "
    "in common with any other entity.",
)
NO_RANGES = Reason(
    "no_ranges",
    "warning",
    "The paper's figures for {subject} have no ranges: CIMDO found no posterior at the limits of "
    'the correlations. Lengthen the window, or set prior = "student".',
)
PRECISION_SHORT = Reason(
    "precision_short",
    "info",
    "The least precise figure of {subject} has a standard error of {reached:.2%} of its value, "
    "against the {sought:.2%} sought. Raise max_points for more.",
)
IMPRECISE_MEASURES = Reason(
    "imprecise_measures",
    "warning",
    "A figure of {subject} has a standard error of {reached:.0%} of its value: read it as an "
    'order of magnitude. Raise max_points, lengthen the window or set shrink = "always".',
)
EMPTY_PORTFOLIO = Reason(
    "empty_portfolio",
    "warning",
    "{subject} has no stability measures: none of its entities has a PD and correlations.",
)
UNMEASURED_PLACEMENTS = Reason(
    "unmeasured_placements",
    "warning",
    "The measures of {subject} leave out {share:.1%} of its placements, those with {names}.",
    gap_rank=110,
)
HOLDER_RENAMED = Reason(
    "holder_renamed",
    "info",
    "The holder {subject} has the name of a built-in portfolio, so its own is called {portfolio}.",
)
UNKNOWN_PORTFOLIO = Reason(
    "unknown_portfolio",
    "warning",
    "skip_portfolios names {subject}, which is no portfolio on this date. There are: {names}.",
)
SUBGROUPS_CUT = Reason(
    "subgroups_cut",
    "warning",
    "The subgroups of {subject} stop at size {size}: more would pass max_subgroups ({most:,}).",
)
NO_POSTERIOR = Reason(
    "no_posterior",
    "warning",
    "CIMDO found no posterior that meets the PDs of {subject} on {days}, so those measures are "
    'left out. Set shrink = "always" or prior = "student".',
)
GRID_IS_BIASED = Reason(
    "grid_is_biased",
    "warning",
    "The method grid is biased, at times tenfold, and gives 0 for a PD below {floor:.3%}. Use it "
    "only to continue a published series.",
)
GRID_OUT_OF_RANGE = Reason(
    "grid_out_of_range",
    "warning",
    "On {days} the grid gave {subject} probabilities outside [0, 1], or met a singular matrix; "
    'those figures are left out. Use a smaller step, or method = "gaussian".',
)
LIMITS_WITHOUT_CAPITAL = Reason(
    "limits_without_capital",
    "warning",
    "The placement limits of {subject} are not assessed: it has no capital in balance_sheets.",
)
LIMITS_WITHOUT_RATING = Reason(
    "limits_without_rating",
    "warning",
    "The placements of {subject} with {names} are not assessed: a rating is missing, or is below "
    "those that have a limit.",
)
LARGE_UNASSESSED_PLACEMENT = Reason(
    "large_unassessed_placement",
    "alert",
    "{subject} has {share:.0%} of its capital with {group}, which is unrated or rated too low to "
    "have a limit. That is more than the {limit:.0%} allowed for a better rating.",
)
UNKNOWN_AGENCY_RATING = Reason(
    "unknown_agency_rating",
    "warning",
    "The rating '{rating}' of {subject} is on no known scale, so it counts as unrated. Write it "
    "like AA- or Aa3.",
)

GROUP_LIMIT = Rule(
    "group_limit",
    "amount",
    "too much placed with one group",
    "{subject} has {value:,.1f} with {group} ({rating}), above its limit of {limit:,.1f} "
    "({share:.0%} of capital).",
)
RISK_BAND = Rule(
    "risk_band",
    "",
    "in a risk band that counts as a breach",
    "The {measure} of {subject} is {value:.4g}, in the band '{band}', which starts at {limit:.4g}.",
)


LOWEST_GROUP_LIMIT = Rule(
    GROUP_LIMIT.code,
    GROUP_LIMIT.unit,
    GROUP_LIMIT.title,
    "{subject} has {value:,.1f} with {group}, which is unrated or rated too low to earn a limit. "
    "That is above even the lowest limit, {limit:,.1f} ({share:.0%} of capital).",
)
