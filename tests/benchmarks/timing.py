"""What the benchmarks share. Each is a module, run as `python -m tests.benchmarks.<name>`."""

import time


def best_seconds(work, repeats=3):
    """The fastest of a few runs: other load only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_memory_gb():
    """The peak memory of this process and of its largest helper, together, as Linux counts it."""
    import resource  # Windows lacks it

    return sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)) / 1e6


def report(what, value, unit="", *, at_most=None, at_least=None):
    """Print one measurement beside its target, and return whether it is met."""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"at most {at_most}" if at_most is not None else f"at least {at_least}" if at_least else ""
    print(f"{what}: {value:.3g} {unit}" + (f" ({target}: {'met' if met else 'MISSED'})" if target else ""))
    return met
