"""Searches under working days, time windows and precedence constraints.

They all change one timed `solution` through `edits`, and `undo_log` commits or rolls back a move.
`savings` builds a first plan, and `sisr` and `interchange` improve it.

Where a new rule goes:

- Its data goes in core.timing.Timing, and any state that it needs in a record in `solution`.
- A rule on when a session may start goes in `propagation.forward_step`, which decides what is
  feasible. Mirror it in `_backward` there, or insertion will choose positions that then fail.
- A limit on a whole day, like capacity, is counted in `edits._update_route` as a violation, and
  screened in `insertion._has_room`.
- A rule between sessions narrows the positions that insertion tries, as `precedence` does.

Then add it to survey/plan_checker.py and to the brute force in tests/oracles/days.py. The bounds in
models/days stay valid if they ignore it, but the plans that its exact methods build must keep it.
"""
