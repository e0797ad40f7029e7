"""The steps that build results. A step is named by its kind and, after a colon, its method or recipe."""

from collections.abc import Callable
from dataclasses import asdict

from lifetab.flows.job import Job
from lifetab.flows.settings import DEATHS_ALONE, GIVEN, Settings
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.causes import build_causes
from lifetab.flows.steps.digit_preference import build_heaping
from lifetab.flows.steps.graduated_counts import build_graduation
from lifetab.flows.steps.law_fits import build_law
from lifetab.flows.steps.life_tables import build_recipe
from lifetab.flows.steps.rates import build_exposure, build_rates
from lifetab.flows.steps.vitality import build_vitality
from lifetab.transforms.graduation import METHODS, find_method
from lifetab.transforms.laws.registry import LAWS, law_named
from lifetab.transforms.life_tables.recipes import OBSERVED
from lifetab.warehouse.sources import fingerprint

# Raise this when a method's results change, so that the next run rebuilds them.
METHODS_VERSION = 2
ALWAYS_BUILT = "exposure"
_FROM_TABLES = ("vitality", "causes")

BUILDERS: dict[str, Callable[..., None]] = {
    "exposure": build_exposure,
    "heaping": build_heaping,
    "rates": build_rates,
    "graduation": build_graduation,
    "recipe": build_recipe,
    "vitality": build_vitality,
    "causes": build_causes,
    "law": build_law,
}


def build_step(bench: Workbench, step: str) -> None:
    kind, *name = step.split(":", 1)
    bench.results.step = step
    BUILDERS[kind](bench, *name)


def requested_steps(job: Job) -> list[str]:
    """Everything in the settings, or only the named recipes and graduations and what they need."""
    request, settings = job.request, job.settings
    if request.withdraw:
        return []
    recipes, methods, steps = request.recipes, request.graduations, []
    if not recipes:
        recipes = (
            tuple(settings.all_recipes) if settings.default_recipes is None else settings.default_recipes
        )
        methods, steps = (*settings.graduations, *methods), ["heaping", "rates"]
        recipes = (*recipes, GIVEN)
    # A named recipe is built alone, to be quick; but tables without rates are few, and have no other run.
    in_full = [name for name in recipes if not request.recipes or name in (GIVEN, DEATHS_ALONE)]
    steps += [f"{kind}:{name}" for kind in _FROM_TABLES for name in in_full]
    steps += [
        f"law:{law_named(name).name}" for name in (*request.laws, *(() if request.recipes else settings.laws))
    ]
    for method in methods:
        find_method(method)
    for name in recipes:
        settings.check_recipe(name)
    needed = {recipe.graduation for name, recipe in settings.all_recipes.items() if name in recipes} - {
        OBSERVED
    }
    return [
        *steps,
        *(f"graduation:{name}" for name in {*methods, *needed}),
        *(f"recipe:{name}" for name in recipes),
    ]


def known_steps(settings: Settings) -> dict[str, tuple[str, int]]:
    """Every step: a hash of what its results depend on besides the counts, and the years it pools."""
    options = asdict(settings.graduation)
    steps: dict[str, object] = dict.fromkeys(("exposure", "heaping", "rates"))
    steps |= {f"graduation:{name}": options for name in METHODS}
    steps |= {f"law:{name}": settings.law_ages for name in LAWS}
    years = {}
    for kind in ("recipe", *_FROM_TABLES):
        steps |= dict.fromkeys((f"{kind}:{GIVEN}", f"{kind}:{DEATHS_ALONE}"))
        for name, recipe in settings.all_recipes.items():
            steps[f"{kind}:{name}"] = [
                asdict(recipe),
                (recipe.graduation != OBSERVED or recipe.smooth_rates) and options,
            ]
            years[f"{kind}:{name}"] = recipe.pool_years
    return {
        step: (fingerprint([METHODS_VERSION, basis]), years.get(step, 1)) for step, basis in steps.items()
    }
