"""`lifetab methods`."""


def methods() -> None:
    """List the graduations and the laws of mortality."""
    from lifetab.transforms.graduation import DEFAULT_METHODS, METHODS
    from lifetab.transforms.laws.registry import LAWS

    print("Graduations, for --graduation and recipes (* in a default run; + splits grouped ages):")
    for name, method in METHODS.items():
        print(f"  {name + '*' * (name in DEFAULT_METHODS) + '+' * method.splits:18}{method.description}")
    print("Laws, for --law and recipes:")
    for name, law in LAWS.items():
        print(f"  {name:18}{law.formula if '=' in law.formula else f'{law.quantity} = {law.formula}'}")
    print("Their sources, and those of all other methods, are in the manual: docs/bibliography.md.")
