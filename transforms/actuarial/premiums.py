"""Net premiums and reserves, by the equivalence principle.

Dickson, Hardy and Waters (2009), Actuarial Mathematics for Life Contingent Risks, chapters 6 and 7.
"""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from lifetab.transforms.actuarial.annuities import annuity, assurance, pure_endowment
from lifetab.transforms.actuarial.payments import Frequency, Payments, WithinYear, is_count
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import Tables

Benefit = Literal["assurance", "endowment", "pure_endowment", "pension"]


@dataclass(frozen=True)
class Policy:
    """A benefit of 1, for level premiums in advance. A `pension` is 1 a year for life after the term."""

    term: int | None = None
    benefit: Benefit = "assurance"
    premium_term: int | None = None
    frequency: Frequency = 1
    benefit_frequency: Frequency = 1
    within_year: WithinYear = "uniform"

    def __post_init__(self) -> None:
        if str(self.benefit) not in (benefits := get_args(Benefit)):
            raise LifetabError(f"The benefit is {self.benefit!r}. Choose one of {', '.join(benefits)}.")
        for name, years in (("term", self.term), ("premium_term", self.premium_term)):
            if years is not None and not is_count(years):
                raise LifetabError(f"The {name} is {years!r}. Give a whole number of years.")
        if self.term is None and self.benefit != "assurance":
            raise LifetabError(f"The benefit {self.benefit} needs a term. Give one, in years.")
        if self.term and self.premium_term and self.premium_term > self.term:
            raise LifetabError("Premiums cannot outlast the term. Shorten premium_term.")

    def benefits(self, tables: Tables, interest: float, ages: Floats | None, elapsed: int = 0) -> Floats:
        """The value of what is still to be paid out, to lives now of these ages."""
        payments = Payments(frequency=self.benefit_frequency, within_year=self.within_year)
        left = None if self.term is None else max(self.term - elapsed, 0)
        if self.benefit == "pension":
            return annuity(tables, interest, payments=replace(payments, deferred=left or 0), ages=ages)
        if self.benefit == "pure_endowment" or left == 0:
            return pure_endowment(tables, interest, left or 0, payments, ages) * (self.benefit != "assurance")
        return assurance(tables, interest, left, self.benefit == "endowment", payments, ages)

    def premiums(self, tables: Tables, interest: float, ages: Floats | None, elapsed: int = 0) -> Floats:
        """The value of the premiums still to come, at 1 a year."""
        years = self.premium_term or self.term
        if years is not None and elapsed >= years:
            return np.zeros((len(tables.lx), 1))
        payments = Payments(frequency=self.frequency, within_year=self.within_year)
        return annuity(tables, interest, years and years - elapsed, payments=payments, ages=ages)


def net_premium(tables: Tables, interest: float, policy: Policy, ages: Floats | None = None) -> Floats:
    """The yearly premium P whose value equals the benefit's, by age at entry."""
    return ratio(policy.benefits(tables, interest, ages), policy.premiums(tables, interest, ages))


def reserves(tables: Tables, interest: float, policy: Policy, age: float) -> Floats:
    """Tables by years since entry at `age`: future benefits less future premiums, before the one then due.

    They run to the end of the term, or for a benefit that lasts for life to the table's last age.
    """
    entry = np.array([age], dtype=float)
    premium = net_premium(tables, interest, policy, entry)
    to_last_age = int(tables.grid.ages[-1] - np.floor(age))
    if policy.term is None or policy.benefit == "pension":
        years = max(to_last_age, int(policy.term or 0) if tables.grid.is_open else 0)
    else:
        years = int(policy.term) if tables.grid.is_open else min(int(policy.term), to_last_age)
    values = [0 * premium]
    for year in range(1, years + 1):
        benefits, premiums = (
            value(tables, interest, entry + year, year) for value in (policy.benefits, policy.premiums)
        )
        values.append(benefits - premium * premiums)
    return np.hstack(values)
