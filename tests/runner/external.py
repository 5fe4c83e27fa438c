"""Tests that bring their own framework: Check programs and Python unittest files. Their checks are counted singly."""

import re
import sys
from functools import partial
from pathlib import Path

from case import ROOT, Case, Failure, Result, Setup, run


def count(result: Result, total: int, failed: int) -> int:
    if result.status != 0 or failed > 0 or total == 0:
        raise Failure(result.report(), max(total - failed, 0), max(failed, 1))
    return total


def run_unit_program(program: Path) -> int:
    result = run([program])
    totals = re.search(r"Checks: (\d+), Failures: (\d+), Errors: (\d+)", result.stdout)
    checks, failures, errors = map(int, totals.groups()) if totals else (0, 0, 0)
    return count(result, checks, failures + errors)


def run_python_file(setup: Setup, file: Path) -> int:
    result = run([sys.executable, "-m", "unittest", "discover", "-s", file.parent, "-p", file.name],
                 {"SHENVM_IMAGE": str(setup.image), "SHENVM_JDK": str(setup.jdk)})
    summary = re.search(r"^Ran (\d+) tests? in .*\n\n(.*)", result.stderr, re.MULTILINE)
    if summary is None:
        raise Failure(result.report())
    counts = {kind: int(number) for kind, number in re.findall(r"(\w+)=(\d+)", summary[2])}
    failed = counts.get("failures", 0) + counts.get("errors", 0)
    return count(result, int(summary[1]) - counts.get("skipped", 0), failed)


def unit_cases(setup: Setup) -> list[Case]:
    return [Case(f"unit/{folder.name}", partial(run_unit_program, setup.build / "tests/unit" / folder.name))
            for folder in sorted((ROOT / "tests/unit").iterdir()) if folder.is_dir()]


def python_cases(setup: Setup) -> list[Case]:
    return [Case(f"python/{file.parent.name}/{file.stem}", partial(run_python_file, setup, file))
            for file in sorted(ROOT.glob("tests/*/test_*.py"))]
