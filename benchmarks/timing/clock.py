import time


def seconds(call, at_least=0.3, repeat=3):
    """The least time of a call, over `repeat` calls and `at_least` seconds."""
    best, end, calls = float("inf"), time.perf_counter() + at_least, 0
    while calls < repeat or time.perf_counter() < end:
        start = time.perf_counter()
        call()
        best = min(best, time.perf_counter() - start)
        calls += 1
    return best


def duration(value):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if value >= size:
            return f"{float(f'{value / size:.3g}'):g} {unit}"
    return f"{value * 1e9:.0f} ns"


def table(header, rows):
    """Print Markdown, a row at a time."""
    print(f"\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
