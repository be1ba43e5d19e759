"""`hybridsched methods`."""

from dataclasses import fields


def methods() -> None:
    """List the methods, with the parameters of the published ones."""
    from hybridsched.solver.registry import OWN, PUBLISHED
    from hybridsched.writers.text import columns

    print(f"{', '.join(OWN)}: the product's own methods, which tune themselves")
    for name, settings in PUBLISHED.items():
        rows = []
        for parameter in fields(settings):
            default = "" if parameter.default is None else str(parameter.default)
            shown = "|".join(parameter.metadata.get("choices", [default]))
            rows.append(["", parameter.name, shown, parameter.metadata["meaning"]])
        print(f"\n{name}: {settings.__doc__}\n{columns(rows)}")
    print("\nSet one with --set NAME=VALUE. The first choice is the default.")
    print("In a formula, u is the number of sessions.")
