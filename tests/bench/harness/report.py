"""Markdown tables, aligned so that they also read well in a terminal. Invariant: a failure is never left out."""

import os
import platform
import re
import statistics
from dataclasses import dataclass
from pathlib import Path

from measure import Results


@dataclass(frozen=True)
class Table:
    title: str
    figure: str
    has_ratios: bool = True


MEMORY = Table("Peak resident memory (MB)", "rss_mb")
PROCESSOR_TIME = Table("Processor time (ms)", "cpu_ms")
WHOLE_RUN = [Table("Start to exit (ms)", "wall_ms"), PROCESSOR_TIME, MEMORY]
PAUSES = [Table("Median pause (ms)", "pause_p50_ms"), Table("90th percentile pause (ms)", "pause_p90_ms"),
          Table("Longest pause (ms)", "pause_max_ms"), Table("Total pause (ms)", "pause_total_ms"),
          Table("Degenerated and full collections", "fallbacks", has_ratios=False)]
LATENCIES = [Table("Median request latency (ms)", "latency_p50_ms"),
             Table("99.9th percentile request latency (ms)", "latency_p999_ms")]
TAIL = [Table("99.99th percentile request latency (ms)", "latency_p9999_ms"),
        Table("Longest request latency (ms)", "latency_max_ms"), Table("Collections", "collections", has_ratios=False)]


def tables_of(suite: str, fastest: bool) -> list[Table]:
    iteration = Table("Fastest iteration (ms)", "fastest_ms") if fastest else Table("Mean iteration (ms)", "mean_ms")
    return {"footprint": [Table("Heap for each entry (bytes)", "entry_bytes")],
            "soak": [Table(f"Median resident memory in quarter {n} (MB)", f"resident_{n}_mb") for n in (1, 2, 3, 4)],
            "idioms": [Table("One call (ns)", "call_ns")],
            "smallest-heap": [Table("Smallest heap (MB)", "heap_mb")],
            "workloads": [iteration, PROCESSOR_TIME, *PAUSES, *LATENCIES, MEMORY],
            "scaling": PAUSES, "warm": [iteration, MEMORY], "startup": WHOLE_RUN,
            "latency": [*LATENCIES, *TAIL],
            "java25": [iteration, PAUSES[0], Table("Heap after a collection (MB)", "heap_mb"), MEMORY],
            "programs": WHOLE_RUN, "class": WHOLE_RUN + PAUSES}.get(suite, [iteration])


def format_number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:#.3g}".rstrip(".")


def ratio(results: Results, benchmark: str, vm: str, base: str, figure: str) -> float | None:
    value, base_value = results.median(benchmark, vm, figure), results.median(benchmark, base, figure)
    return value / base_value if value and base_value else None


def cell(results: Results, benchmark: str, vm: str, table: Table) -> str:
    value = results.median(benchmark, vm, table.figure)
    if value is None:
        return "failed" if results.has_failed(benchmark, vm) else "-"
    to_peer = ratio(results, benchmark, vm, results.peer, table.figure)
    if to_peer is None or vm == results.peer or not table.has_ratios:
        return format_number(value)
    return f"{format_number(value)} ({format_number(to_peer)}×)"


def mean_cell(results: Results, benchmarks: list[str], vm: str, base: str, figure: str) -> str:
    ratios = [value for benchmark in benchmarks if (value := ratio(results, benchmark, vm, base, figure))]
    if not ratios:
        return "-"
    coverage = f" ({len(ratios)} of {len(benchmarks)})" if len(ratios) < len(benchmarks) else ""
    return f"{format_number(statistics.geometric_mean(ratios))}×{coverage}"


def spread_cell(results: Results, benchmarks: list[str], vm: str, figure: str) -> str:
    """The mean ratio of each repeat by itself. A VM that ran fewer times stands in with its last run."""
    pairs = [[[run.figures[figure] for run in results.runs_of(benchmark, name) if run.figures.get(figure)]
              for name in (vm, results.peer)]
             for benchmark in benchmarks if ratio(results, benchmark, vm, results.peer, figure)]
    means = [statistics.geometric_mean(ours[:count][-1] / theirs[:count][-1] for ours, theirs in pairs)
             for count in range(1, max((len(ours) for ours, _ in pairs), default=0) + 1)]
    return f"{format_number(min(means))} to {format_number(max(means))}" if means and vm != results.peer else "-"


def align(rows: list[list[str]]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(*rows)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    return "\n".join("| " + " | ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) + " |"
                     for row in [rows[0], rule, *rows[1:]])


def format_table(results: Results, table: Table) -> str | None:
    benchmarks = [benchmark for benchmark in results.benchmarks
                  if any(results.median(benchmark, vm, table.figure) is not None for vm in results.vms)]
    if not benchmarks:
        return None
    rows = [[table.title, *results.vms]]
    rows += [[benchmark, *(cell(results, benchmark, vm, table) for vm in results.vms)] for benchmark in benchmarks]
    if table.has_ratios and len(benchmarks) > 1 and results.suite != "latency":
        for base in dict.fromkeys(vm for vm in (results.peer, "interpreter") if vm in results.vms):
            rows.append([f"Geometric mean, over {base}",
                         *(mean_cell(results, benchmarks, vm, base, table.figure) for vm in results.vms)])
    if table.has_ratios and len(results.runs) > len(results.benchmarks) * len(results.vms):
        rows.append(["Lowest and highest repeat",
                     *(spread_cell(results, benchmarks, vm, table.figure) for vm in results.vms)])
    return align(rows)


def format_suite(results: Results, fastest: bool) -> str:
    tables = [format_table(results, table) for table in tables_of(results.suite, fastest)]
    failures = "\n".join(dict.fromkeys(f"- {run.benchmark} on {run.vm} failed: {run.problem}"
                                       for run in results.runs if run.problem))
    return "\n\n".join(filter(None, [f"### {results.suite.capitalize()}", *tables, failures]))


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, {gigabytes:.0f} GB, "
            f"Linux {platform.release()}")
