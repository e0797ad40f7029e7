"""What may have to be assumed of a table, by the code of its finding."""

from lifetab.transforms.findings import Severity

ASSUMPTIONS: dict[str, tuple[Severity, str]] = {
    "bands_inferred": (
        "warning",
        "ages are taken as the starts of bands, and a bare last age as an open group.",
    ),
    "open_group_inferred": ("info", "a bare last age after wider bands is taken as an open group."),
    "ages_from_dates": (
        "warning",
        "ages that a spreadsheet turned into dates are read as bands, such as 1-4.",
    ),
    "shared_ends": (
        "info",
        "bands such as 0-1 are taken to end below their second age, where the next starts.",
    ),
    "unknown_age_in_total": (
        "warning",
        "several totals are a little more than their ages, and the rest is taken to be of unknown age.",
    ),
    "total_of_more_ages": (
        "warning",
        "the total is taken to include the young, who are not given, so it cannot check the ages.",
    ),
    "repeated_rows": ("warning", "some rows are repeated with the same value, and count once."),
    "wider_group_used": (
        "warning",
        "some ages make up only part of a group that is also given; the group is used.",
    ),
    "crossing_groups": ("info", "groups that cut across narrower bands, which cover them, are left out."),
    "finer_ages_used": ("info", "a life table's wider groups are left out, since finer ages cover them."),
    "noughts_as_padding": ("warning", "risks of 0 before or after all the others are taken as blanks."),
    "cause_remainder": (
        "info",
        "the causes do not make up the total; the rest is kept as a cause of its own.",
    ),
    "cause_may_be_total": (
        "warning",
        'one cause is the sum of the others. If it is their total, deaths count twice: call it "total" under '
        "`[labels.cause]` in the file's settings.",
    ),
    "causes_alike": (
        "warning",
        "every cause has the same deaths. If they are those of all causes, they count many times: keep one "
        "set of rows, without its cause.",
    ),
    "mean_of_period": (
        "warning",
        "the population of a period of several years is taken as its mean. If it is the sum of the years, "
        'call it "exposure" under `[columns]`.',
    ),
    "mid_year_assumed": ("info", "a population with only a year is taken as counted on 1 July."),
    "publishers_day": (
        "info",
        "populations are dated on their publisher's usual day; `day` can give another.",
    ),
    "no_year": ("info", "no year is given, so the year is NULL; --year supplies one."),
    "no_sex": ("info", "no sex is given, so the counts are taken as both sexes; --sex supplies one."),
}
