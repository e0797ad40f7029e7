"""Annuities, assurances, premiums and reserves, as methods of any kind of life table."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, numbers
from lifetab.transforms.actuarial import annuities, premiums
from lifetab.transforms.actuarial.payments import Frequency, Payments, WithinYear
from lifetab.transforms.actuarial.premiums import Benefit, Policy
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import Tables

Value = Callable[[Tables, float, Floats | None], Floats]


@checked
class Valuations(ABC):
    """Each value comes for every age of the table, or for the exact `age` or ages given, such as 64.5.

    A list of rates of `interest` adds a first axis. `frequency` is the payments in a year, or `continuous`.
    Within a year of age deaths are `uniform`, unless `within_year` is `constant_force` or `woolhouse`.
    """

    @abstractmethod
    def _by_age(self, value: Value, interest: float, ages: Floats | None) -> Floats:
        """In the shape of the tables, with ages on the last axis."""

    @abstractmethod
    def _entered_at(self, age: float) -> tuple[Tables, Layout]:
        """The tables of those who enter at this age."""

    def _valued(self, value: Value, interest: ArrayLike, age: ArrayLike | None) -> Any:
        if (
            isinstance(interest, pd.Series | pd.DataFrame | str | None)
            or not numbers("interest", interest).size
        ):
            raise LifetabError("Give the interest as one yearly rate, such as 0.04, or as a list of rates.")
        rates, ages = numbers("interest", interest), None if age is None else numbers("age", age)
        if ages is not None and not ages.size:
            raise LifetabError("Give at least one age, or leave age out for all of the table's.")
        flat = None if ages is None else ages.ravel()
        values = np.array([self._by_age(value, float(rate), flat) for rate in rates.ravel()])
        shape = values.shape[-1:] if ages is None else ages.shape
        values = values.reshape((*rates.shape, *values.shape[1:-1], *shape))
        if isinstance(age, pd.Series) and values.ndim == 1:
            return pd.Series(values, age.index)
        if isinstance(age, pd.Series) and values.ndim == 2:
            columns = pd.Index(rates, name="interest") if rates.ndim else getattr(self, "series", None)
            return pd.DataFrame(values.T, age.index, columns)
        return values if values.ndim else float(values)

    def annuity(
        self,
        interest: ArrayLike,
        term: int | None = None,
        due: bool = True,
        *,
        age: ArrayLike | None = None,
        deferred: float = 0,
        frequency: Frequency = 1,
        increasing: bool = False,
        within_year: WithinYear = "uniform",
    ) -> Any:
        """The value of 1 a year while alive, in advance or if not `due` in arrears.

        It starts after `deferred` years and runs for `term` years from then. `increasing` pays 1, 2, 3 …
        """
        payments = Payments(deferred, frequency, increasing, within_year)
        return self._valued(
            lambda tables, rate, ages: annuities.annuity(tables, rate, term, due, payments, ages),
            interest,
            age,
        )

    def assurance(
        self,
        interest: ArrayLike,
        term: int | None = None,
        endowment: bool = False,
        *,
        age: ArrayLike | None = None,
        deferred: float = 0,
        frequency: Frequency = 1,
        increasing: bool = False,
        within_year: WithinYear = "uniform",
    ) -> Any:
        """The value of an insurance of 1, paid at the end of the year of death, or of its month with 12.

        With `endowment` it is also paid to those who outlive the term.
        """
        payments = Payments(deferred, frequency, increasing, within_year)
        return self._valued(
            lambda tables, rate, ages: annuities.assurance(tables, rate, term, endowment, payments, ages),
            interest,
            age,
        )

    def pure_endowment(
        self,
        interest: ArrayLike,
        term: float,
        *,
        age: ArrayLike | None = None,
        within_year: WithinYear = "uniform",
    ) -> Any:
        """The value of 1 paid after `term` years to those then alive; at no interest, the chance of that."""
        payments = Payments(within_year=within_year)
        return self._valued(
            lambda tables, rate, ages: annuities.pure_endowment(tables, rate, term, payments, ages),
            interest,
            age,
        )

    def net_premium(
        self,
        interest: ArrayLike,
        term: int | None = None,
        benefit: Benefit = "assurance",
        *,
        age: ArrayLike | None = None,
        premium_term: int | None = None,
        frequency: Frequency = 1,
        benefit_frequency: Frequency = 1,
        within_year: WithinYear = "uniform",
    ) -> Any:
        """The level yearly premium, in advance, for 1 of `assurance`, `endowment` or `pure_endowment`.

        A `pension` is 1 a year for life, from the end of the term.
        """
        policy = Policy(term, benefit, premium_term, frequency, benefit_frequency, within_year)
        return self._valued(
            lambda tables, rate, ages: premiums.net_premium(tables, rate, policy, ages), interest, age
        )

    def reserves(
        self,
        interest: float,
        term: int | None = None,
        benefit: Benefit = "assurance",
        *,
        age: float,
        premium_term: int | None = None,
        frequency: Frequency = 1,
        benefit_frequency: Frequency = 1,
        within_year: WithinYear = "uniform",
    ) -> pd.DataFrame:
        """The net premium reserve at each anniversary of a policy bought at `age`, before its premium."""
        policy = Policy(term, benefit, premium_term, frequency, benefit_frequency, within_year)
        tables, layout = self._entered_at(age)
        held = premiums.reserves(tables, interest, policy, age)
        rows, years = np.indices(held.shape).reshape(2, -1)
        numbered = {"series": rows} if layout.leading else {}
        frame = pd.DataFrame(numbered | {"duration": years, "age": age + years, "reserve": held.ravel()})
        return layout.with_labels(frame, rows)
