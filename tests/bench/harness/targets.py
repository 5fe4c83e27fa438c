"""The collector beside the best of HotSpot's: a few suites, cut to what one closing table needs."""

import math
import statistics
from dataclasses import replace
from typing import Iterable

import catalog
import report
from catalog import Settings, Suite
from measure import Results

OURS = "brooks"
RIVALS = ["g1", "shenandoah", "generational-25"]
# The server takes as long on every VM.
ALLOCATION_BOUND = [name for name in catalog.WORKLOAD_HEAPS if name != "RequestServer"]
SMALLEST_HEAP_PROGRAMS = ["javac", "h2", "lucene"]


def suites(settings: Settings) -> list[Suite]:
    workloads, barriers = catalog.workloads(settings), catalog.barriers(OURS, settings)
    programs = [replace(program, heap_flags=["-Xmx512m"]) for program in catalog.programs(settings, "").benchmarks]
    return [
        replace(catalog.footprint(settings), default_vms=["brooks", "lrb", "shenandoah"]),
        replace(workloads, benchmarks=[each for each in workloads.benchmarks if each.name in ALLOCATION_BOUND],
                default_vms=catalog.installed([OURS, *RIVALS, "zgc-25"]), repeats_slow_peers=False),
        Suite("programs", programs, [OURS, "serial-c1"]),
        Suite("smallest-heap", [each for each in programs if each.name in SMALLEST_HEAP_PROGRAMS],
              [OURS, "shenandoah"]),
        replace(barriers, default_vms=[barriers.default_vms[0], barriers.default_vms[-1]]),
    ]


def ratios(results: Results, figure: str, vm: str, bases: Iterable[str]) -> dict[str, float]:
    """For each benchmark, over the best of the bases. Not a number where a figure is missing."""
    found = {}
    for benchmark in results.benchmarks:
        value = results.median(benchmark, vm, figure)
        best = min(filter(None, (results.median(benchmark, base, figure) for base in bases)), default=None)
        found[benchmark] = value / best if value and best else math.nan
    return found


def mean(values: dict[str, float]) -> float:
    return math.exp(statistics.fmean(map(math.log, values.values()))) if values else math.nan


def rows_of(by_suite: dict[str, Results]) -> list[tuple[str, float, float]]:
    workloads = by_suite["workloads"]
    rivals = [name for name in RIVALS if name in workloads.vms]
    times = ratios(workloads, "mean_ms", OURS, rivals)
    return [
        *((f"Heap for ordinary data, `{model}`, over HotSpot's",
           mean(ratios(by_suite["footprint"], "entry_bytes", model, ["shenandoah"])), target)
          for model, target in [("brooks", 1.0), ("lrb", 0.95)]),
        *((f"Run time of {name}, over the fastest of {', '.join(rivals)}", time, 1.1) for name, time in times.items()),
        ("Their geometric mean", mean(times), 0.7),
        ("Processor time of StillLiveSet, over g1", ratios(workloads, "cpu_ms", OURS, ["g1"])["StillLiveSet"], 1.3),
        ("Peak resident memory of the programs, over serial-c1",
         mean(ratios(by_suite["programs"], "rss_mb", OURS, ["serial-c1"])), 1.0),
        ("Smallest heap, over shenandoah",
         mean(ratios(by_suite["smallest-heap"], "heap_mb", OURS, ["shenandoah"])), 0.9),
        ("Kernels with barriers, over passive",
         mean(ratios(by_suite[f"barriers-{OURS}"], "fastest_ms", "default", ["passive"])), 1.05),
        ("Median pause, over shenandoah", mean(ratios(workloads, "pause_p50_ms", OURS, ["shenandoah"])), 0.05),
        ("Degenerated and full collections",
         sum(run.figures.get("fallbacks", math.nan) for run in workloads.runs if run.vm == OURS), 0),
    ]


def format_rows(measures: list[tuple[str, float, float]]) -> str:
    rows = [[measure, "failed" if math.isnan(value) else report.format_number(value), report.format_number(target),
             "yes" if value <= target else "no"]
            for measure, value, target in measures]
    return "### Targets\n\n" + report.align([["Measure", "Result", "Target", "Met"], *rows])


def format_summary(all_results: list[Results]) -> str:
    return format_rows(rows_of({results.suite: results for results in all_results}))
