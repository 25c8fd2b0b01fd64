"""Where in a grid the columns of a dataset are."""

from prudens.intake.faults import refusal
from prudens.intake.formats.grid import HEAD_ROWS, Row
from prudens.intake.layouts.crossed import dates_across_layout, matrix_layout
from prudens.intake.layouts.layout import Layout, figures
from prudens.intake.layouts.long import best_match, long_layout, match_header, numbered_header
from prudens.intake.layouts.wide import wide_layout
from prudens.intake.source import Options
from prudens.schemas.datasets import DATASETS, INTERBANK_EXPOSURES


def find_layout(head: list[Row], options: Options) -> Layout | None:
    """None for a sheet that holds no table and need not."""
    dataset = DATASETS[options.dataset]
    if not head:
        if options.may_be_prose:
            return None
        raise refusal("the file is empty", "Export it again, or remove it")
    if not options.header and not options.layout:
        head = [numbered_header(head, options)]
        return long_layout(match_header(head[0], dataset, options), head, dataset, options)
    match = best_match(head, dataset, options)
    if not match.missing:
        return long_layout(match, head, dataset, options)
    found = None
    plainly_long = len(match.claims) > 1 and set(match.claims) & set(dataset.key) - {"date"}
    if dataset is INTERBANK_EXPOSURES and not {"lender", "borrower"} <= match.claims.keys():
        found = matrix_layout(head, options)
    elif figures(dataset) and not dataset.additive and not plainly_long:
        found = dates_across_layout(head, dataset, options) or wide_layout(head, dataset, options)
    if found:
        return found
    if options.may_be_prose and len(match.claims) < 2:
        return None
    if not match.claims and not options.columns:
        required = ", ".join(column.name for column in dataset.columns if not column.optional)
        raise refusal(
            f"no header for {dataset.name} was found in the first {HEAD_ROWS} rows",
            f"Add one that names {required}, or describe the file in [[sources]] with `columns` "
            "or `layout`",
            head[0].line,
        )
    return long_layout(match, head, dataset, options)
