"""`hybridsched compile`."""


def compile() -> None:
    """Compile every search now, so that no later run waits for it."""
    from hybridsched.runtime.compiling import warm_up
    from hybridsched.solver.days import warm_up as for_days
    from hybridsched.solver.design.warm_up import compile_design_kernels
    from hybridsched.solver.division.warm_up import compile_division_kernels
    from hybridsched.solver.warm_up import compile_kernels

    seconds = compile_kernels(published=True, days=True, parties=True)
    seconds += compile_design_kernels(timed=True) + compile_division_kernels(published=True)
    seconds += warm_up([for_days.sky])
    print(f"Compiled in {seconds:.0f} s." if seconds else "Everything was compiled already.")
