"""Rows of law_fits, law_parameters and law_values."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import Step, by_default
from lifetab.transforms.findings import flag_rows
from lifetab.transforms.laws.fitting import Observations, fit_stack
from lifetab.transforms.laws.registry import LAWS, law_named


def build_law(bench: Workbench, name: str) -> None:
    law, results, (first_age, last_age) = law_named(name), bench.results, bench.settings.law_ages
    for populations in bench.populations:
        if (observed := populations.observed) is None:
            continue
        grid, central, keys = observed.grid, observed.central, populations.keys
        used = (grid.ages >= first_age * (not law.from_birth)) & (grid.ages + grid.widths <= last_age + 1)
        ages, widths = grid.ages[used], grid.widths[used]
        if len(ages) <= len(law.parameters) or (law.quantity != "mu" and (widths > 1).any()):
            message = f"No {name} fit: it needs more, or single, ages within {first_age}-{last_age}."
            results.report_all(keys, "warning", "law_not_fitted", message)
            continue
        origin = 0.0 if law.from_birth else float(ages[len(ages) // 2])
        exposed = central.at_risk[:, used] > 0
        counts = (np.where(exposed, values[:, used], 0) for values in (central.deaths, central.at_risk))
        points = ages + widths / 2 * (law.quantity == "mu")
        fits = fit_stack(law, points, Observations.of_counts("poisson", *counts), origin, law.quantity, {})
        converged = fits.converged[:, None]
        results.report(
            keys,
            flag_rows("warning", "law_not_converged", ~fits.converged, f"The {name} fit did not converge."),
        )
        results.add(
            "law_fits",
            keys,
            law=name,
            formula=law.formula,
            quantity=law.quantity,
            origin=origin,
            age_from=ages[0],
            age_to=int(ages[-1] + widths[-1] - 1),
            converged=converged,
            **{
                c: np.where(converged, getattr(fits, c)[:, None], np.nan)
                for c in ("log_likelihood", "aic", "bic")
            },
        )
        results.add(
            "law_parameters",
            keys,
            converged,
            law=name,
            origin=origin,
            quantity=law.quantity,
            parameter=list(law.parameters),
            value=fits.curves.parameters,
            standard_error=fits.standard_errors,
        )
        makeham, correction = fits.curves.perks_factors(points)
        results.add(
            "law_values",
            keys,
            converged,
            law=name,
            age=ages,
            age_width=widths,
            observed=central.rate[:, used],
            fitted=fits.fitted,
            makeham_factor=makeham,
            correction_factor=correction,
        )


def steps(settings: Settings) -> Iterator[Step]:
    defaults = {law_named(name).name for name in settings.laws}
    for name in LAWS:
        yield Step(
            f"law:{name}",
            partial(build_law, name=name),
            dict.fromkeys(("law_fits", "law_parameters", "law_values"), "law = variant"),
            needs=("exposure",),
            settings=settings.law_ages,
            wanted=by_default(name in defaults),
            about=f"the fit of the law {name}",
        )
