"""Which statistics of a patch are read, and with what measure and unit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lifetab.raw.reading import TABLE_COLUMNS, InputError, NoTable, NotCounts
from lifetab.raw.settings import FileSettings
from lifetab.raw.sifting.counts import counts, lost_counts, may_be_counts, name_deaths_and_people
from lifetab.raw.sifting.grouping import statistics_of
from lifetab.raw.sifting.life_tables import ANY_COLUMN, rates_per, risks, survivors_and_their_columns
from lifetab.raw.sifting.series import Found
from lifetab.raw.sifting.statistics import LARGEST_RATIO, Statistic
from lifetab.raw.words.labels import MEASURES


def _name_by_shape(chosen: list[Statistic], mentioned: set[str]) -> None:
    """Neither a shape nor a stray word is enough alone."""
    shapes = {own.profile.shape for own in chosen} - {None}
    # A commutation column has that symbol too, but not that shape.
    mentioned = mentioned | {"deaths" for own in chosen if own.heading.startswith("Dx") or own.symbol == "Dx"}
    if len(shapes) == 1 and shapes <= mentioned:
        for own in chosen:
            own.measure, own.ground = str(min(map(str, shapes))), "contents"
            own.why = "it has that shape by age, and its sheet speaks of it"


def _chosen(statistics: list[Statistic], wanted: list[str]) -> list[Statistic]:
    """A life table with survivors; or else counts; or else risks."""
    if tables := survivors_and_their_columns(statistics, wanted):
        return tables
    name_deaths_and_people(may_be_counts(statistics))
    stated = {own.measure for own in statistics} - {""}
    # Numbers of deaths may stand beside their rates, under a title that names them.
    are_numbers = (
        stated == {"mx"}
        and "deaths" in wanted
        and any(own.is_whole and not own.measure for own in statistics)
    )
    if not (stated & set(MEASURES) or are_numbers):
        are_rates = {"rate", "mx"} & set(wanted) and not any(own.is_whole for own in statistics)
        if stated or are_rates or (wanted and not set(wanted) & {*MEASURES, ANY_COLUMN}):
            return risks(statistics, wanted)
    return counts(statistics, wanted) or risks(statistics, wanted)


def _nothing_to_read(name: str, statistics: list[Statistic], wanted: list[str]) -> InputError:
    has_ex = "ex" in (*wanted, *(own.measure for own in statistics))
    held = "life expectancies" if has_ex else "rates, shares or other figures"
    message = (
        f"{name} holds {held}, with no counts or life table, and is left out. "
        "If they are counts, name them under `[columns]`; if death rates or risks, give --measure mx or qx."
    )
    # Figures that are called rates, and look like people, may have been wanted.
    large = (own for own in statistics if own.is_whole and own.known.max() > LARGEST_RATIO)
    is_doubtful = any(own.profile.shape == "population" and own.measure not in TABLE_COLUMNS for own in large)
    return NoTable(message) if is_doubtful else NotCounts(message)


def _check_not_years_lived(name: str, statistics: list[Statistic], chosen: list[Statistic]) -> None:
    """Where a slip spoils the survivors, what they lose still shows that the table is a life table."""
    survivors = [own for own in statistics if own.measure == "lx"]
    deaths = (own for own in statistics if own.measure == "deaths")
    if all((own.measure, own.ground) == ("population", "labels") for own in chosen) and any(
        any(map(own.is_fall_of, survivors)) for own in deaths
    ):
        raise NoTable(
            f"{name} is a life table whose survivors cannot be read. Check their labels and figures."
        )


def choose(
    name: str, found: Found, wanted: list[str], mentioned: Callable[[], set[str]]
) -> tuple[list[Statistic], list[Statistic]]:
    """The statistics that are read, and the counts that are not. If those are far more, these are a part."""
    statistics = statistics_of(found)
    chosen = _chosen(statistics, wanted)
    if not any(own.measure in ("", *MEASURES, "lx", "qx", "mx") for own in chosen):
        raise _nothing_to_read(name, statistics, wanted)
    _check_not_years_lived(name, statistics, chosen)
    if not any(own.measure for own in statistics):
        _name_by_shape(chosen, mentioned())
    lost = lost_counts(statistics, chosen)
    for own in lost:
        if 0 < 1.5 * sum(one.size for one in chosen if one.profile.shape == own.profile.shape) < own.size:
            raise InputError(
                f"{name}: {own.name[:60]!r} is not understood, and has more than the columns that are. Name "
                "the figures under `[columns]`."
            )
    return chosen, lost


def _scale(statistic: Statistic, titled: str, settings: FileSettings) -> float:
    units = statistic.unit, titled
    if statistic.measure not in TABLE_COLUMNS:
        return settings.scale or next((int(unit) for unit in units if unit.isdigit()), 1)
    if statistic.measure not in ("mx", "qx"):
        return 1
    stated = next((int(unit.removeprefix("per ")) for unit in units if unit.startswith("per ")), None)
    return 1 / (settings.per or stated or rates_per(statistic))


def only_chosen(found: Found, chosen: list[Statistic], titled_unit: str, settings: FileSettings) -> Found:
    """Their series, with the measure, the `scale` and the names that were settled."""
    measures, scales = np.full(len(found.facts), "", dtype=object), np.ones(len(found.facts))
    words = {names: names.words.copy() for names in found.names}
    for own in chosen:
        measures[own.series], scales[own.series] = own.measure or "value", _scale(own, titled_unit, settings)
        for names, text in own.words.items():
            words[names][own.series] = text
    facts, renamed = (
        found.facts.assign(measure=measures, scale=scales),
        [replace(n, words=words[n]) for n in words],
    )
    return replace(found, facts=facts, names=renamed).only(measures != "")
