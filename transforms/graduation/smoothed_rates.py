"""Graduating deaths against their exposure, so that it is the rates that are smooth."""

from lifetab.transforms.ages import Counts
from lifetab.transforms.graduation import graduate_counts
from lifetab.transforms.graduation.base import GraduationOptions
from lifetab.transforms.rates.experience import Events, Experience


def with_smoothed_rates(experience: Experience, method: str, options: GraduationOptions) -> Experience:
    """Raises TooFewAges where the bands do not suit the method."""
    grid, central = experience.grid, experience.central
    exposure = Counts(grid, central.at_risk)
    smoothed = graduate_counts(Counts(grid, central.deaths), method, options, exposure).counts
    return Experience(grid, experience.male_share, Events(smoothed), exposure)
