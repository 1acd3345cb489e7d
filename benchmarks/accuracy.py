"""The accuracy survey: python benchmarks/accuracy.py [--models 4000] [--first 0] [--verbose]

It prints a table of errors and warnings by result, and fails if any answer missed its promise
without a warning, or if a kind of case made no check. It lists every smooth model that warned.
"""

import argparse
import signal
import statistics
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import qcore as qc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import survey


def stop(*_):
    raise TimeoutError


def run(seed, seconds):
    """A model, its outcomes, and what cut them short, if anything."""
    qc.set_num_threads(1)
    signal.signal(signal.SIGALRM, stop)
    signal.alarm(seconds)
    model, found = "", []
    try:
        case = survey.case(seed)
        model = repr(case.model)
        found.extend(survey.outcomes(case))
    except Exception as error:
        return model, found, f"after {len(found)} checks: {error!r}"
    finally:
        signal.alarm(0)
    return model, found, None


def warned(outcomes):
    return (
        f"{100 * statistics.mean(o.warning is not None for o in outcomes):.1f}%" if outcomes else ""
    )


def print_table(outcomes):
    by_result = defaultdict(list)
    for outcome in outcomes:
        by_result[outcome.result].append(outcome)
    print(
        "| Result | Independent | Identities | Worst / allowed | Warned, smooth | Warned, rough |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for result, group in sorted(by_result.items()):
        quiet = [o for o in group if o.warning is None] or group
        identities = sum(o.is_identity for o in group)
        cells = [result, len(group) - identities or "", identities or ""]
        cells.append(f"{max(o.share for o in quiet):.1g}")
        cells += [warned([o for o in group if o.smooth is smooth]) for smooth in (True, False)]
        print("| " + " | ".join(map(str, cells)) + " |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=4000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=int, default=30, help="the time allowed for one model")
    parser.add_argument("--verbose", action="store_true", help="list slow checks")
    args = parser.parse_args()
    seeds, outcomes, unfinished = range(args.first, args.first + args.models), [], 0
    checks = Counter()
    with ProcessPoolExecutor(qc.get_num_threads()) as pool:
        for seed, (model, found, failure) in zip(
            seeds, pool.map(partial(run, seconds=args.seconds), seeds), strict=True
        ):
            outcomes += found
            notes = [f"unfinished {failure}"] if failure else []
            notes += [f"MISSED {o.result}: {o.error:.1e}" for o in found if o.missed]
            notes += [f"warned {o.result}: {o.warning[:48]}" for o in found if o.is_needlessly_loud]
            checks[survey.KINDS[seed % len(survey.KINDS)].__name__] += len(found)
            if args.verbose:
                notes += [f"slow {o.result}: {o.seconds:.1f} s" for o in found if o.seconds > 1]
            if notes:
                print(f"seed {seed}: {'; '.join(notes)}\n  {model}", flush=True)
            unfinished += failure is not None
    print_table(outcomes)
    missed = sum(o.missed for o in outcomes)
    seconds = statistics.quantiles((o.seconds for o in outcomes), n=1000)
    print(f"Half the checks took under {seconds[499]:.2g} s and 99% under {seconds[989]:.2g} s.")
    identities = sum(o.is_identity for o in outcomes)
    print(f"{len(seeds)} models, {len(outcomes) - identities} independent checks,", end=" ")
    print(f"{identities} identities, {missed} missed, {unfinished} unfinished")
    idle = [kind for kind, count in checks.items() if count == 0 and args.models >= 500]
    if idle:
        print("No checks were made by", *idle)
    return bool(missed or idle)


if __name__ == "__main__":
    sys.exit(main())
