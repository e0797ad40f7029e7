"""Simulated populations whose truth is known, worked out on fine steps of age with no code of lifetab's."""

from functools import cache

import numpy as np

STEP = 0.01
AGE = np.arange(STEP / 2, 125, STEP)


def hazard(level=1.0):
    """Siler's: childhood, a constant, and old age."""
    return level * (0.1 * np.exp(-2 * AGE) + 0.001 + 5e-5 * np.exp(0.093 * AGE))


def survivors(level=1.0):
    return np.exp(-(np.cumsum(hazard(level)) - hazard(level) / 2) * STEP)


def expectation(age, level=1.0):
    alive = survivors(level)[age < AGE]
    return alive.sum() * STEP / np.exp(-hazard(level)[age > AGE].sum() * STEP)


def stable_counts(ages, growth, level=1.0, births=1e5):
    """The living and a year's deaths, in bands starting at `ages`, the last open."""
    living = births * survivors(level) * np.exp(-growth * AGE) * STEP
    starts = np.searchsorted(AGE, ages)
    return np.add.reduceat(living, starts), np.add.reduceat(living * hazard(level), starts)


@cache
def lives():
    """Dates of birth and death of two million people born from 1880 to 2020, in waves."""
    rng = np.random.default_rng(0)
    born = np.repeat(np.arange(1880, 2020), (14_000 + 3_000 * np.sin(np.arange(140) / 4)).astype(int))
    born = born + rng.random(len(born))
    return born, born + np.interp(rng.exponential(size=len(born)), np.cumsum(hazard(0.5)) * STEP, AGE)


def census(date, open_age=100):
    born, died = lives()
    ages = (date - born[(born <= date) & (died > date)]).astype(int)
    return np.bincount(np.minimum(ages, open_age), minlength=open_age + 1).astype(float)


@cache
def registers(first_year, last_year, open_age=100):
    """Deaths and their lower triangles, as years by ages, and births."""
    born, died = lives()
    years = last_year - first_year + 1
    births = np.bincount(born.astype(int))[first_year : last_year + 1].astype(float)
    born, died = (dates[(died >= first_year) & (died < last_year + 1)] for dates in (born, died))
    age, year = (died - born).astype(int), died.astype(int)
    cell = (year - first_year) * (open_age + 1) + np.minimum(age, open_age)
    deaths, lower = (
        np.bincount(cell, weights, years * (open_age + 1)).reshape(years, -1)
        for weights in (np.ones(len(cell)), year - age == born.astype(int))
    )
    return deaths, lower, births
