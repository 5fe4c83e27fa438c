"""Runs a suite. Invariant: the VMs take turns on each benchmark, and a run with a wrong result has no figures."""

import json
import math
import os
import select
import signal
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass, field, replace
from pathlib import Path

from catalog import Benchmark, Suite, Vm

PAUSE_FIGURES = ["count", "total_ms", "p50_ms", "p90_ms", "p99_ms", "max_ms"]
SMALLEST_HEAP_MB = 8
LARGEST_HEAP_MB = 256
HALVINGS = 5


@dataclass
class Run:
    benchmark: str
    vm: str
    command: list[str]
    figures: dict[str, float] = field(default_factory=dict)
    output: str = ""  # without its figures
    problem: str | None = None
    log: str | None = None  # if it has GC events


@dataclass
class Results:
    suite: str
    benchmarks: list[str]
    vms: list[str]
    peer: str
    runs: list[Run] = field(default_factory=list)

    def runs_of(self, benchmark: str, vm: str) -> list[Run]:
        return [run for run in self.runs if (run.benchmark, run.vm) == (benchmark, vm)]

    def has_failed(self, benchmark: str, vm: str) -> bool:
        return any(run.problem for run in self.runs_of(benchmark, vm))

    def median(self, benchmark: str, vm: str, figure: str) -> float | None:
        values = [run.figures[figure] for run in self.runs_of(benchmark, vm) if figure in run.figures]
        return statistics.median(values) if values and not self.has_failed(benchmark, vm) else None


@dataclass(frozen=True)
class Runner:
    folder: Path
    gclog: Path
    repeats: int
    timeout: float

    def execute(self, run: Run, output: Path, errors: Path, timeout: float | None) -> None:
        """Waits on a process descriptor, since Popen.wait neither gives the peak memory nor wakes at once."""
        with output.open("wb") as stdout, errors.open("wb") as stderr:
            start = time.perf_counter()
            process = subprocess.Popen(run.command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        descriptor = os.pidfd_open(process.pid)
        has_ended = False
        try:
            has_ended = bool(select.select([descriptor], [], [], timeout)[0])
        finally:
            if not has_ended:
                os.kill(process.pid, signal.SIGKILL)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            os.close(descriptor)
        run.figures = {"wall_ms": (time.perf_counter() - start) * 1000, "rss_mb": usage.ru_maxrss / 1024,
                       "cpu_ms": (usage.ru_utime + usage.ru_stime) * 1000}
        if not has_ended:
            run.problem = f"stopped after {self.timeout:g} s"
        elif process.returncode != 0:
            first_line = errors.read_text(errors="replace").strip().partition("\n")[0]
            run.problem = f"exit code {process.returncode}: {first_line[:200]} (see {errors})"

    def read_log(self, run: Run, log: Path) -> None:
        tool = subprocess.run([str(self.gclog), "--json", str(log)], capture_output=True, check=False)
        if tool.stdout:
            summary = json.loads(tool.stdout)[0]
            run.log = str(log)
            figures = {f"pause_{key}": summary["safepoints"][key] for key in PAUSE_FIGURES}
            if summary["cycles"]["full"] is not None:
                figures["fallbacks"] = summary["cycles"]["full"] + summary["cycles"]["degenerated"]
            figures["collections"] = sum(filter(None, summary["cycles"].values()))
            run.figures.update({key: value for key, value in figures.items() if value is not None})

    def run_once(self, suite: Suite, benchmark: Benchmark, vm: Vm, number: int) -> Run:
        stem = self.folder / benchmark.name / (vm.name if number == 1 else f"{vm.name}-run{number}")
        stem.parent.mkdir(parents=True, exist_ok=True)
        log, output, errors = (Path(f"{stem}.{kind}") for kind in ("log", "out", "err"))
        log.unlink(missing_ok=True)
        sets_heap = any(word.startswith(("-Xmx", "-Xms")) for word in vm.command)
        run = Run(benchmark.name, vm.name, [*vm.command, *([] if sets_heap else benchmark.heap_flags),
                                            *(vm.log_flags(log) if suite.logs_gc else []), *benchmark.arguments])
        self.execute(run, output, errors, self.timeout if suite.may_time_out else None)
        if suite.checks_output:
            read_output(run, output.read_text(errors="replace"))
        if suite.logs_gc and not run.problem:
            self.read_log(run, log)
        return run

    def find_smallest_heap(self, suite: Suite, benchmark: Benchmark, vm: Vm, number: int) -> Run:
        """In which it takes at most twice as long as in its own heap. The search is geometric, and good to 11%."""
        roomy = self.run_once(suite, benchmark, vm, number)
        hasty = replace(self, timeout=2 * roomy.figures["wall_ms"] / 1000)
        too_small, enough = SMALLEST_HEAP_MB, LARGEST_HEAP_MB
        for _ in range(0 if roomy.problem else HALVINGS):
            size = round(math.sqrt(too_small * enough))
            tight = hasty.run_once(suite, replace(benchmark, heap_flags=[f"-Xmx{size}m"]), vm, number)
            too_small, enough = (size, enough) if tight.problem or tight.output != roomy.output else (too_small, size)
        roomy.figures["heap_mb"] = enough
        return roomy

    def run_suite(self, suite: Suite, vms: list[Vm], peer: str) -> Results:
        results = Results(suite.name, [benchmark.name for benchmark in suite.benchmarks], [vm.name for vm in vms], peer)
        searches = suite.name == "smallest-heap"  # which is six runs already
        rounds = 1 if searches else self.repeats * suite.runs_per_repeat
        turns = [(benchmark, number) for benchmark in suite.benchmarks for number in range(1, rounds + 1)]
        for benchmark, number in sorted(turns, key=lambda turn: turn[1]) if suite.interleaves else turns:
            for vm in vms if number % 2 else reversed(vms):
                if number > 1 and not suite.repeats_slow_peers and is_far_behind(results, benchmark.name, vm, vms):
                    continue
                print(f"[{suite.name} {len(results.runs) + 1}/{len(turns) * len(vms)}] {benchmark.name} on {vm.name}: ",
                      end="", file=sys.stderr, flush=True)
                run = (self.find_smallest_heap if searches else self.run_once)(suite, benchmark, vm, number)
                print(run.problem or f"{run.figures['wall_ms'] / 1000:.3f} s", file=sys.stderr)
                results.runs.append(run)
        for benchmark in suite.benchmarks:
            check_outputs([run for run in results.runs if run.benchmark == benchmark.name and not run.problem], peer)
        return results


def is_far_behind(results: Results, benchmark: str, vm: Vm, vms: list[Vm]) -> bool:
    """Whether a peer has taken half as long again as the fastest peer."""
    times = {peer.name: results.median(benchmark, peer.name, "wall_ms") or math.inf
             for peer in vms if not peer.is_shenvm}
    return vm.name in times and times[vm.name] > 1.5 * min(times.values())


def read_output(run: Run, text: str) -> None:
    for line in text.splitlines(keepends=True):
        words = line.split()
        if "report=true" in run.command and len(words) == 3 and words[0] == "metric":
            run.figures[words[1]] = float(words[2])
        elif "report=true" not in run.command or words[1:2] == ["result"]:
            run.output += line
    if "latency_p50_ms" in run.figures:  # at a fixed arrival rate every VM takes as long, which would flatter a mean
        run.figures = {name: value for name, value in run.figures.items() if name not in ("mean_ms", "fastest_ms")}


def check_outputs(runs: list[Run], peer: str) -> None:
    for run in runs:
        reference = next((other for other in runs if other.vm == peer), runs[0])
        if run.output != reference.output:
            run.problem = f"its result differs from that of {reference.vm}"
