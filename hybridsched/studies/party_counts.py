"""Plans one campaign for 1 to N parties, to show what each further party would give."""

import copy
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from hybridsched.solver.options import require_settings
from hybridsched.solver.solve import solve
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.survey.errors import InputError, NoPlanError
from hybridsched.survey.network import Network
from hybridsched.survey.party_options import require_able_party
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules

_DEFAULT_SECONDS = 15.0  # For each number of parties.


class Outcome(NamedTuple):
    parties: int
    result: Result | NoPlanError
    money: float | None  # The plan's price, if rates are given.


def plan_party_counts(
    network: Network,
    rules: dict[str, Any],
    search: dict[str, Any],
    stop: threading.Event,
    began: float,
    progress: Callable[[int], object],
) -> Iterator[Outcome]:
    """`rules` and `search` are keywords of `solve`. A time limit is shared among the plans.

    With `parties`, the parties are alike. Otherwise the network's own join in their listed order.
    """
    rates = {name: rules[name] for name in ("day_rate", "travel_rate") if rules[name] is not None}
    if rules["day"] is None:
        raise InputError("parties need a working day, as in --day 08:00-17:00.")
    priced: dict[str, Any] = {**rules, "objective": "money"} if rates else rules
    prices = Rules.of(network, **priced)
    if not prices.parties:
        raise InputError("give --parties N, or list the parties in parties.csv or a sheet.")
    if rules["objective"] != "money":  # The rates then price each plan, and do not shape it.
        rules = rules | dict.fromkeys(rates)
    require_settings(limit := search.get("time_limit"), search.get("iterations"))
    began += compile_kernels(days=True, parties=True)
    for count in range(1, len(prices.parties) + 1):
        if stop.is_set():
            return
        progress(count)
        if limit is not None:
            left = began + limit - time.monotonic()
            search = search | {"time_limit": max(0.1, left / (len(prices.parties) + 1 - count))}
        elif search.get("iterations") is None:
            search = search | {"time_limit": _DEFAULT_SECONDS}
        own: dict[str, Any] = rules | {"parties": rules["parties"] and count}
        try:
            fewer = _with_first_parties(network, prices, count, are_listed=rules["parties"] is None)
            result = solve(fewer, **own, **search, stop=stop)
        except NoPlanError as error:
            yield Outcome(count, error, None)
        else:
            money = prices.cost(result._travel, result.plan._shifts_worked)
            yield Outcome(count, result, money if rates else None)


def _with_first_parties(network: Network, rules: Rules, count: int, are_listed: bool) -> Network:
    """The network without the later parties and their absences. Raises NoPlanError."""
    later = {
        name for party in rules.parties[count:] for name in (party.name, *party._receiver_names)
    }
    fewer = copy.copy(network)
    fewer.parties = network.parties[:count] if are_listed else network.parties
    fewer.calendar = tuple(
        replace(row, absent=[name for name in row.absent if name not in later])
        for row in network.calendar
    )
    try:
        require_able_party(network, rules.parties[:count])
    except InputError as error:
        raise NoPlanError("infeasible", error.args[:1]) from None
    return fewer
