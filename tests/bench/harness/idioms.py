"""The survey of idioms. A VM runs a whole theme, and the tables have a row for each idiom."""

from dataclasses import replace

from catalog import Settings, Suite, names_in, own_benchmark
from measure import Results, Run, check_outputs


def suite(settings: Settings) -> Suite:
    return Suite("idioms", [own_benchmark(name, "256m", settings) for name in names_in("idioms")],
                 ["brooks", "shenandoah"])


def split_run(run: Run) -> list[Run]:
    """A run that did not reach its results stays whole, so that its failure is reported."""
    lines = {line.split()[0]: line for line in run.output.splitlines()}
    if lines.pop(run.benchmark, None) is None:
        return [run]
    return [replace(run, benchmark=name, output=line, figures={"call_ns": run.figures[name]}, problem=None)
            for name, line in lines.items()]


def split_themes(themes: Results) -> Results:
    runs = [each for run in themes.runs for each in split_run(run)]
    names = list(dict.fromkeys(run.benchmark for run in runs))
    for name in names:
        check_outputs([run for run in runs if run.benchmark == name and not run.problem], themes.peer)
    return replace(themes, benchmarks=names, runs=runs)
