"""Runs tests a few at a time and reports each as it ends. The last line is always the totals."""

import signal
import time
import traceback
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

from case import Case, Failure, kill_group, running_groups


@dataclass(frozen=True)
class Outcome:
    name: str
    passed: int
    failed: int
    report: str
    seconds: float


def run_case(case: Case) -> Outcome:
    start = time.monotonic()
    try:
        passed, failed, report = case.run(), 0, ""
    except Failure as failure:
        passed, failed, report = failure.passed, failure.failed, str(failure)
    except Exception:  # a fault in the runner fails the test that met it
        passed, failed, report = 0, 1, traceback.format_exc()
    return Outcome(case.name, passed, failed, report, time.monotonic() - start)


def show(outcome: Outcome) -> None:
    count = f" ({outcome.passed} checks)" if outcome.passed > 1 and not outcome.failed else ""
    print(f"{'FAIL' if outcome.failed else 'ok  '} {outcome.seconds:5.1f}s {outcome.name}{count}")
    print("".join(f"    {line}\n" for line in outcome.report.splitlines()), end="", flush=True)


def run_cases(cases: list[Case], jobs: int) -> bool:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    outcomes = []
    pool = ThreadPoolExecutor(jobs)
    try:
        for future in as_completed([pool.submit(run_case, case) for case in cases]):
            outcomes.append(future.result())
            show(outcomes[-1])
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        pool.shutdown(wait=False, cancel_futures=True)
        for group in list(running_groups):
            kill_group(group)
    failures = sorted(outcome.name for outcome in outcomes if outcome.failed)
    if failures:
        print("\nFailed:", *failures, sep="\n  ")
    print(f"{sum(outcome.passed for outcome in outcomes)} passed, {sum(outcome.failed for outcome in outcomes)} failed")
    return not failures
