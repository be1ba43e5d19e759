"""`hybridsched methods`."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Annotated, Any

from typer import Option


def methods(
    divide: Annotated[bool, Option("--divide", help="List those of `divide` instead.")] = False,
) -> None:
    """List the methods, with the parameters of the published ones."""
    if divide:
        from hybridsched.solver.division import registry as division

        _describe(division.OWN, division.PUBLISHED)
        print("In a formula, u is the number of items. A .gap file has the defaults of chapter 4.")
    else:
        from hybridsched.solver.registry import OWN, PUBLISHED

        _describe(OWN, PUBLISHED)
        print("In a formula, u is the number of sessions.")


def _describe(own: Iterable[str], published: Mapping[str, Any]) -> None:
    from hybridsched.writers.text import columns

    print(f"{', '.join(own)}: the product's own methods, which tune themselves")
    for name, settings in published.items():
        rows = []
        for parameter in fields(settings):
            default = "" if parameter.default is None else str(parameter.default)
            shown = "|".join(parameter.metadata.get("choices", [default]))
            rows.append(["", parameter.name, shown, parameter.metadata["meaning"]])
        print(f"\n{name}: {settings.__doc__}\n{columns(rows)}".rstrip())
    print("\nSet one with --set NAME=VALUE. The first choice is the default.")
