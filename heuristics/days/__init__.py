"""Searches under working days, time windows and precedence constraints.

They all change one timed `solution` through `edits`, and `undo_log` commits or rolls back a move.
`savings` builds a first plan, and `sisr` and `interchange` improve it.

docs/architecture.md lists every step in adding a rule. The steps in this package are:

- The rule's data is in core.timing or core.shifts. Any state goes in a record in `solution`.
- A rule on when a session may start goes in `start_times`, which finds the nearest allowed start
  in either direction. `Problem.has_field_rules` must then be true under it.
- A rule on how long work takes goes in `propagation.forward_step`, which decides what is feasible.
  Mirror it in `_backward` there, or insertion will choose positions that then fail.
- A limit on a whole day, like capacity, is counted in `edits._update_route` as a violation, and
  screened in `insertion._has_room`.
- A rule between sessions narrows the positions that insertion tries, as `precedence` does.
- A rule between parties goes in `parties`, which `start_times` and `insertion` call.
"""
