"""The test runner's command line. The targets in make/test.mk call it."""

import argparse
import json
import re
import shlex
import sys
from pathlib import Path

import differential
import external
import java
import models
import programs
import races
from case import ROOT, Case, Failure, Setup
from schedule import run_cases


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/runner", description="Runs shenvm's tests.")
    parser.add_argument("--jdk", type=Path, help="the oracle; by default the JDK that the image was built on")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the folder that holds image/")
    parser.add_argument("--jobs", type=int, default=2, help="how many tests run at a time")
    parser.add_argument("--only", default="", help="a regular expression for the names of the tests to run")
    parser.add_argument("--vm-flags", default="", help="flags to add to shenvm's command line")
    parser.add_argument("--list", action="store_true", help="print the tests' names and run nothing")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("test", help="the quick suites")
    commands.add_parser("programs", help="every real program, in both barrier models")
    commands.add_parser("barriers", help="the racing tests with one barrier removed, which must fail")
    commands.add_parser("models", help="Spin's search of the collector's protocol, and of faults put into it")
    stress = commands.add_parser("stress", help="the racing tests in every collector configuration")
    stress.add_argument("--minutes", type=float, default=20)
    commands.add_parser("lint", help="javac -Xlint on all Java")
    commands.add_parser("program-packages", help="print the real programs' Debian packages")
    command = commands.add_parser("program-commands", help="compile the real programs' drivers and print, as JSON, "
                                  "the VM arguments that run each")
    command.add_argument("--size", choices=["small", "full"], default="full")
    return parser.parse_args()


def collect_cases(setup: Setup, arguments: argparse.Namespace) -> list[Case]:
    if arguments.command == "programs":
        return programs.all_cases(setup)
    if arguments.command == "barriers":
        return races.removed_barrier_cases(setup)
    if arguments.command == "models":
        return models.cases(is_quick=False)
    if arguments.command == "stress":
        return races.stress_cases(setup, arguments.minutes * 60 * arguments.jobs)
    return [*external.unit_cases(setup), *external.python_cases(setup), *programs.quick_cases(setup),
            *races.quick_cases(setup), *models.cases(is_quick=True), *differential.cases(setup)]


def main() -> int:
    arguments = parse_arguments()
    arguments.jdk = arguments.jdk or java.find_jdk(arguments.build)
    if arguments.jdk is None:
        raise Failure("No image has been built. Run 'make', or name a JDK with --jdk.")
    setup = Setup(arguments.jdk, arguments.build.resolve(), shlex.split(arguments.vm_flags))
    try:
        pattern = re.compile(arguments.only)
    except re.error as error:
        raise Failure(f"'{arguments.only}' is not a regular expression: {error}") from error

    if arguments.command == "lint":
        java.lint_folders(setup)
        programs.lint_drivers(setup)
    elif arguments.command == "program-packages":
        print(*sorted({package for program in programs.PROGRAMS for package in program.packages}))
    elif arguments.command == "program-commands":
        print(json.dumps(programs.commands(setup, pattern, arguments.size), indent=2))
    else:
        cases = [case for case in collect_cases(setup, arguments) if pattern.search(case.name)]
        if not cases:
            raise Failure(f"No test's name matches '{arguments.only}'.")
        if not arguments.list:
            return 0 if run_cases(cases, arguments.jobs) else 1
        print(*(case.name for case in cases), sep="\n")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        sys.exit(str(failure))
    except KeyboardInterrupt:
        sys.exit(130)
