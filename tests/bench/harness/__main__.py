"""Runs benchmarks across VMs, in turns, and ends in tables and pages of plots. docs/benchmarks.md is the manual."""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

import catalog
import idioms
import latency
import report
import targets
from catalog import ROOT, Settings, Suite, UsageError, Vm
from measure import Results, Runner

STANDARD_SET = ["startup", "footprint", "kernels", "libraries", "workloads", "programs"]
OTHER_SUITES = ["idioms", "warm", "targets", "latency", "soak", "barriers-brooks", "barriers-lrb", "scaling", "java25"]


def positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/harness", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"a suite of the standard set ({', '.join(STANDARD_SET)}), which runs if none is given; "
                             f"another suite ({', '.join(OTHER_SUITES)}); or a single benchmark")
    parser.add_argument("--class", dest="own_class", metavar="'MAIN ARGS'", help="your own class, or '-jar FILE'")
    parser.add_argument("--class-path", default=".", metavar="PATH", help="for --class")
    parser.add_argument("--vm", action="append", default=[], metavar="VM",
                        help=f"one of {', '.join(catalog.VMS)}, or NAME='shenvm FLAGS', NAME='java FLAGS'; repeatable")
    parser.add_argument("--peer", metavar="NAME", help="the VM that ratios are to (shenandoah, or else the first)")
    parser.add_argument("--flags", default="", help="for every VM, as in --flags=-Xmx8g")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="a benchmark's parameter")
    parser.add_argument("--size", choices=["full", "small"], default="full")
    parser.add_argument("--repeat", type=positive, default=1, metavar="N", help="run N times and take the medians")
    parser.add_argument("--fastest", action="store_true", help="show the fastest iteration: steadier on a busy machine")
    parser.add_argument("--timeout", type=positive, default=180, metavar="SECONDS", help="for each run")
    parser.add_argument("--output", type=Path, default=ROOT / "build/bench/results", metavar="FOLDER")
    parser.add_argument("--build", type=Path, default=ROOT / "build", metavar="FOLDER", help="holds image/")
    parser.add_argument("--jdk", type=Path, required=True, metavar="FOLDER", help="the peer; make passes it")
    return parser.parse_intermixed_args()


def select_suites(arguments: argparse.Namespace, settings: Settings) -> list[Suite]:
    names = set(arguments.names or ([] if arguments.own_class is not None else STANDARD_SET))
    if "targets" in names:
        if len(names) > 1 or arguments.vm or arguments.own_class is not None:
            raise UsageError("targets has its own benchmarks and VMs, and takes no others")
        return targets.suites(settings)
    suites = [catalog.startup(settings), catalog.footprint(settings),
              catalog.kernels(settings), catalog.libraries(settings), idioms.suite(settings),
              catalog.workloads(settings), catalog.scaling(settings), catalog.java25(settings), latency.suite(settings),
              *(catalog.barriers(model, settings) for model in catalog.SINGLE_BARRIERS if f"barriers-{model}" in names)]
    if "soak" in names:
        suites.append(catalog.soak(settings))
    warm = [re.escape(name.removeprefix("warm-")) for name in names if name.startswith("warm-")]
    if warm := warm + catalog.WARM_PROGRAMS * ("warm" in names):
        suites.append(catalog.warm(settings, warm))
    others = names - {suite.name for suite in suites} - {each.name for suite in suites for each in suite.benchmarks}
    if others:
        only = "" if "programs" in others else f"^({'|'.join(map(re.escape, others))})$"
        suites.append(catalog.programs(settings, only))
    known = [*STANDARD_SET, *OTHER_SUITES, *(each.name for suite in suites for each in suite.benchmarks)]
    if unknown := names - set(known):
        raise UsageError(f"no benchmark is called {', '.join(sorted(unknown))}: give an installed real program or one "
                         f"of {', '.join(known)}")
    suites = [replace(suite, benchmarks=[each for each in suite.benchmarks if names & {suite.name, each.name}])
              for suite in suites]
    if arguments.own_class is not None:
        suites.append(catalog.user_class(arguments.own_class, arguments.class_path))
    return [suite for suite in suites if suite.benchmarks]


def select_vms(arguments: argparse.Namespace, settings: Settings, suite: Suite) -> tuple[list[Vm], str]:
    vms = [catalog.parse_vm(text, shlex.split(arguments.flags), settings) for text in arguments.vm or suite.default_vms]
    names = [vm.name for vm in vms]
    if len(set(names)) < len(names):
        raise UsageError(f"two VMs have the same name: {', '.join(names)}")
    peer: str = arguments.peer or next((name for name in catalog.PEERS if name in names), names[0])
    if peer not in names:
        raise UsageError(f"the peer '{peer}' is not among the VMs of {suite.name}: {', '.join(names)}")
    return vms, peer


def write_pages(runner: Runner, results: Results) -> None:
    """One page for each benchmark, from the first log of each VM."""
    for benchmark in results.benchmarks:
        logs = [run.log for vm in results.vms for run in results.runs_of(benchmark, vm)[:1] if run.log]
        if logs:
            page = runner.folder / f"{benchmark}.html"
            table = subprocess.run([str(runner.gclog), "--html", str(page), *logs], stdout=subprocess.PIPE, text=True,
                                   check=False).stdout
            page.with_suffix(".txt").write_text(table)
            print(f"{table if len(results.benchmarks) == 1 else ''}Plots: {page}")


def main() -> int:
    arguments = parse_arguments()
    settings = Settings(arguments.build.absolute(), arguments.jdk, ROOT / "build/bench/classes", arguments.size,
                        arguments.set)
    runner = Runner(arguments.output.absolute(), settings.program("shenvm-gclog"), arguments.repeat, arguments.timeout)
    plan = [(suite, *select_vms(arguments, settings, suite)) for suite in select_suites(arguments, settings)]
    runner.folder.mkdir(parents=True, exist_ok=True)
    heading = f"{report.describe_machine()}. Load before the run: {os.getloadavg()[0]:.1f}. Lower is better."

    all_results: list[Results] = []
    try:
        for suite, vms, peer in plan:
            results = runner.run_suite(suite, vms, peer)
            all_results.append(idioms.split_themes(results) if suite.name == "idioms" else results)
    except KeyboardInterrupt:
        print("interrupted; reporting the suites that finished", file=sys.stderr)
    sections = [report.format_suite(results, arguments.fastest) for results in all_results]
    if "targets" in arguments.names and len(all_results) == len(plan):
        sections.append(targets.format_summary(all_results))
    sections += [latency.format_summary(results) for results in all_results if latency.has_targets(results)]
    text = "\n\n".join([heading, *sections]) + "\n"
    (runner.folder / "results.md").write_text(text)
    (runner.folder / "results.json").write_text(json.dumps([asdict(results) for results in all_results], indent=1))
    print(text)
    for results in all_results:
        write_pages(runner, results)
    print(f"Tables: {runner.folder / 'results.md'}")
    return int(len(all_results) < len(plan) or any(run.problem for results in all_results for run in results.runs))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (UsageError, OSError, ValueError) as error:
        sys.exit(f"bench: {error}")
