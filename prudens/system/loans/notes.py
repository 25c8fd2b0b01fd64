"""Notes on the register."""

from prudens.schemas.notes import Reason

HUGE_GROUP = Reason(
    "huge_group",
    "warning",
    "One group in {subject} has {count:,} borrowers, who are taken to default together. If that "
    "column is a kind of customer, or its code means no group, use `ignore` or `missing` in "
    "[[sources]].",
    gap_rank=3,
)

SECTOR_ABSENT = Reason(
    "sector_absent",
    "warning",
    "No loan is in {names}. Check the spelling in credit.sectors.",
)
NOTHING_COUNTED = Reason(
    "no_loans_counted",
    "info",
    "{subject} has no loan left once ratings and sectors are excluded.",
)
NO_PROVISIONS = Reason(
    "no_provisions",
    "warning",
    "{loans:,} loans of {names} give no provisions, which count as 0.",
    gap_rank=130,
)
NO_WEIGHTS = Reason(
    "no_weights",
    "warning",
    "There are no factor weights for {names}, so these borrowers default independently and no "
    "scenario moves them. Give theirs in credit.weights.",
)
LOANS_WITHOUT_PD = Reason(
    "loans_without_pd",
    "alert",
    "{subject} has no loan-loss figures: {loans:,} of its loans, rated {names}, have no PD. The "
    "stress test gives them the highest PD known, and shows the bank only if it does not pass. "
    "Fill their pd, add the rating to default_history, or map it in credit.ratings.",
    gap_rank=4,
)
EMPTY_LOANS_WITHOUT_PD = Reason(
    "empty_loans_without_pd",
    "warning",
    "{loans:,} loan(s) of {subject}, rated {names}, have no PD. Nothing is owed on them, so no "
    "figure changes; check the spelling of the rating.",
)
OTHER_SCALE = Reason(
    "other_rating_scale",
    "warning",
    "The ratings {names} are not on the scale assumed ({scale}), so loans may be wrongly taken as "
    "lost, riskless or performing. Name the register's scale in credit.scale.",
    gap_rank=5,
)
LOST_BUT_ALIVE = Reason(
    "lost_rating_performs",
    "warning",
    "Loans rated {names} are taken as lost, as on Uruguay's scale, but {loans:,} of them are "
    "current or have a PD below 1. Set credit.scale or credit.lost_ratings.",
    gap_rank=5,
)
TAKEN_AS_RISKLESS = Reason(
    "excluded_as_riskless",
    "warning",
    "Loans rated {names} are in credit.excluded_ratings, and are taken as riskless. List each "
    "rating in credit.riskless_ratings, credit.non_performing_ratings or credit.lost_ratings.",
    gap_rank=5,
)
WRITTEN_OFF_COUNTED = Reason(
    "written_off_counted",
    "warning",
    "{loans:,} written-off loans count as lost. If the register keeps them as memoranda, already "
    "charged to capital, set credit.written_off to memoranda; if not, to on_balance.",
    gap_rank=9,
)
