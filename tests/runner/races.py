"""Runs the racing-thread tests of tests/java/races in the collector's configurations. They check themselves."""

import itertools
import re
from dataclasses import dataclass
from functools import partial
from typing import Sequence

import java
from case import TIMEOUT_SECONDS, Case, Failure, Result, Setup, run
from differential import ENGINES, SOURCES

MODELS = ["brooks", "lrb"]
# Each concurrent mode runs its cycles back to back and moves every object that it can.
AGGRESSIVE = "-XX:ShenandoahGCHeuristics=aggressive"
MODES = {
    "generational": ["-XX:ShenandoahGCMode=generational", AGGRESSIVE],
    **{f"{mode}-{updating}": [f"-XX:ShenandoahGCMode={mode}", f"-XX:ShenandoahUpdateRefs={updating}", AGGRESSIVE]
       for mode in ("satb", "iu") for updating in ("phase", "piggyback")},
    "partial": ["-XX:ShenandoahGCMode=partial", AGGRESSIVE],
    "passive": ["-XX:ShenandoahGCMode=passive"],
}
MANY_PROCESSORS = ["-XX:ActiveProcessorCount=8", "-XX:ShenandoahMockNodes=2"]
CHECKS = {
    "verify": ["-XX:+ShenandoahVerify"],
    "protect": ["-XX:+ShenandoahProtectFromSpace"],
    "evacuation-failure": ["-XX:+ShenandoahVerify", "-XX:+ShenandoahOOMDuringEvacALot"],
    "allocation-failure": ["-XX:+ShenandoahVerify", "-XX:+ShenandoahAllocFailureALot"],
    "deoptimise": ["-XX:+ShenandoahVerify", "-XX:+DeoptimizeALot"],
    # Every phase is shared among workers, whose number varies, on two NUMA nodes.
    "workers": ["-XX:+ShenandoahVerify", *MANY_PROCESSORS],
    "workers-stopped": ["-XX:+ShenandoahVerify", *MANY_PROCESSORS, "-XX:+ShenandoahAllocFailureALot",
                        "-XX:-ShenandoahDegeneratedGC"],
    # The verifier's pauses hide the races that need the phases to follow each other closely.
    "unchecked": [],
}
# Narrow references have three forms, by where the heap lies.
WIDTHS = {"narrow": [], "wide": ["-XX:-UseCompressedOops"], "shifted": ["-XX:HeapBaseMinAddress=4g"],
          "based": ["-XX:HeapBaseMinAddress=32g"]}
QUICK_MILLISECONDS = 100
REMOVED_BARRIER_MILLISECONDS = 2000


@dataclass(frozen=True)
class Configuration:
    model: str
    mode: str
    engine: str
    check: str
    width: str = "narrow"

    def __str__(self) -> str:
        width = "" if self.width == "narrow" else f"-{self.width}"
        return f"{self.model}-{self.mode}-{self.check}{width}:{self.engine}"

    @property
    def flags(self) -> list[str]:
        return ["-Xmx64m", f"-XX:ShenandoahBarriers={self.model}", *MODES[self.mode], *CHECKS[self.check],
                *WIDTHS[self.width], *ENGINES[self.engine]]


# Each model meets every mode, every check and every width, and both engines.
QUICK = [
    Configuration("brooks", "generational", "default", "verify", "shifted"),
    Configuration("brooks", "generational", "default", "unchecked"),
    Configuration("brooks", "generational", "int", "allocation-failure", "wide"),
    Configuration("lrb", "generational", "comp", "protect", "wide"),
    Configuration("lrb", "generational", "default", "evacuation-failure", "based"),
    Configuration("brooks", "generational", "default", "workers"),
    Configuration("lrb", "generational", "default", "workers-stopped"),
    Configuration("lrb", "satb-phase", "int", "workers", "wide"),
    Configuration("brooks", "satb-phase", "int", "workers-stopped", "wide"),
    Configuration("brooks", "satb-phase", "comp", "verify", "shifted"),
    Configuration("brooks", "satb-phase", "int", "protect"),
    Configuration("brooks", "satb-piggyback", "default", "evacuation-failure", "based"),
    Configuration("brooks", "iu-phase", "default", "unchecked", "shifted"),
    Configuration("brooks", "iu-piggyback", "int", "allocation-failure"),
    Configuration("brooks", "partial", "default", "verify", "wide"),
    Configuration("brooks", "passive", "default", "verify"),
    Configuration("lrb", "satb-phase", "default", "deoptimise", "shifted"),
    Configuration("lrb", "satb-phase", "default", "allocation-failure"),
    Configuration("lrb", "satb-piggyback", "int", "verify"),
    Configuration("lrb", "iu-phase", "default", "unchecked", "wide"),
    Configuration("lrb", "iu-piggyback", "comp", "protect", "based"),
    Configuration("lrb", "partial", "default", "evacuation-failure"),
    Configuration("lrb", "passive", "int", "verify"),
]

# The barrier, and a model and mode that need it.
BARRIERS = [
    ("SATB", "brooks", "satb-phase"),
    ("Read", "brooks", "satb-phase"),
    ("Write", "brooks", "satb-phase"),
    ("Acmp", "brooks", "satb-phase"),
    ("CAS", "brooks", "satb-phase"),
    ("StoreVal", "brooks", "satb-phase"),
    ("Clone", "brooks", "satb-phase"),
    ("IU", "brooks", "iu-phase"),
    ("Connection", "brooks", "partial"),
    ("Card", "brooks", "generational"),
    ("SATB", "brooks", "generational"),
    ("SATB", "lrb", "satb-phase"),
    ("LoadRef", "lrb", "satb-phase"),
    ("CAS", "lrb", "satb-phase"),
    ("Clone", "lrb", "satb-phase"),
    ("IU", "lrb", "iu-phase"),
    ("Connection", "lrb", "partial"),
    ("Card", "lrb", "generational"),
]


def race_count(setup: Setup) -> int:
    sources = java.for_release(setup, java.files_in(SOURCES / "races", pattern="*.java"))
    return sum("extends Race " in source.read_text() for source in sources)


def run_races(setup: Setup, flags: Sequence[str], milliseconds: int, timeout: float = TIMEOUT_SECONDS) -> Result:
    classes = java.compile_folder(setup, SOURCES)
    return run([*setup.shenvm(flags), "-cp", classes, "races.Main", str(milliseconds)],
               timeout=timeout + race_count(setup) * milliseconds / 1000)


def expect_clean(setup: Setup, configuration: Configuration, milliseconds: int) -> int:
    result = run_races(setup, configuration.flags, milliseconds)
    passed = len(re.findall(r"^\w+: ok", result.stdout, re.MULTILINE))
    if result.status != 0 or passed != race_count(setup):
        raise Failure(result.report(), passed)
    return passed


def expect_caught(setup: Setup, barrier: str, configuration: Configuration) -> int:
    """A wrong value, a crash or a verifier's report counts. A VM that refuses the flag, or that hangs, does not."""
    run([*setup.shenvm([*configuration.flags, f"-XX:+Shenandoah{barrier}Barrier"]), "-version"]).checked()
    flags = [*configuration.flags, f"-XX:-Shenandoah{barrier}Barrier", "-XX:ErrorFile=/dev/null"]
    result = run_races(setup, flags, REMOVED_BARRIER_MILLISECONDS)
    if result.status in (0, None):
        raise Failure(f"{result.report()}\nNo test noticed that the barrier was missing.")
    return 1


def quick_cases(setup: Setup) -> list[Case]:
    return [Case(f"race/{configuration}", partial(expect_clean, setup, configuration, QUICK_MILLISECONDS))
            for configuration in QUICK]


def stress_cases(setup: Setup, total_seconds: float) -> list[Case]:
    """The whole matrix, with the time shared evenly. Passive mode has no concurrent phase to inject faults into."""
    narrow_forms = itertools.cycle(["shifted", "narrow", "shifted", "based"])
    matrix = [Configuration(model, mode, engine, check, width)
              for check, mode, model, engine in itertools.product(CHECKS, MODES, MODELS, ENGINES)
              if (mode != "passive" or check == "verify") and (engine != "int" or check != "deoptimise")
              for width in (next(narrow_forms), "wide")]
    milliseconds = int(total_seconds * 1000 / len(matrix) / race_count(setup))
    return [Case(f"race/{configuration}", partial(expect_clean, setup, configuration, milliseconds))
            for configuration in matrix]


def check_without(barrier: str) -> str:
    """A lost write to a lock can deadlock the VM before the verifier looks. Protection stops it at the first one."""
    return "protect" if barrier == "Write" else "verify"


def removed_barrier_cases(setup: Setup) -> list[Case]:
    return [Case(f"without/{barrier}-{model}-{mode}:{engine}",
                 partial(expect_caught, setup, barrier, Configuration(model, mode, engine, check_without(barrier))))
            for barrier, model, mode in BARRIERS for engine in ("int", "default")]
