"""Latency as the program sees it. Each meter also runs with no collection, which shows the machine's own noise."""

import math
from dataclasses import replace

import catalog
import targets
from catalog import Settings, Suite
from measure import Results

METERS = ["SpinningThread", "SleepingThreads"]
QUIET = "-no-collection"
# Room for all that a meter allocates. With the heap touched beforehand, page faults are in neither figure.
ROOMY_HEAP = {"full": "3g", "small": "256m"}
NEVER_COLLECT = ["-XX:+UnlockDiagnosticVMOptions", "-XX:ShenandoahGCMode=passive"]


def suite(settings: Settings) -> Suite:
    benchmarks = []
    for name in METERS:
        meter = catalog.own_benchmark(name, "1g", settings)
        meter = replace(meter, arguments=["-XX:+AlwaysPreTouch", *meter.arguments])
        heap = ROOMY_HEAP[settings.size]
        benchmarks += [meter, replace(meter, name=name + QUIET, heap_flags=[f"-Xms{heap}", f"-Xmx{heap}"],
                                      arguments=[*NEVER_COLLECT, *meter.arguments])]
    return Suite("latency", benchmarks, [targets.OURS, "shenandoah"], logs_gc=True, interleaves=True)


def over_noise(results: Results, meter: str, figure: str) -> float:
    """Not a number if the run that should not have collected did."""
    value, noise = (results.median(name, targets.OURS, figure) for name in (meter, meter + QUIET))
    has_collected = any(run.figures.get("collections") for run in results.runs_of(meter + QUIET, targets.OURS))
    return value / noise if value and noise and not has_collected else math.nan


def has_targets(results: Results) -> bool:
    return (results.suite == "latency" and len(results.benchmarks) == 2 * len(METERS)
            and {targets.OURS, "shenandoah"} <= set(results.vms))


def format_summary(results: Results) -> str:
    return targets.format_rows([
        ("99.99th percentile of SpinningThread, over shenandoah",
         targets.ratios(results, "latency_p9999_ms", targets.OURS, ["shenandoah"])["SpinningThread"], 0.1),
        ("99.9th percentile of SleepingThreads, over no collection",
         over_noise(results, "SleepingThreads", "latency_p999_ms"), 1.25)])
