"""Real programs from Debian's packages, run by the drivers in tests/programs and compared with OpenJDK."""

import os
import re
import tempfile
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import java
from case import ROOT, Case, Failure, Setup, run

SOURCES = ROOT / "tests/programs"
MINIMUM_CYCLES = 10


@dataclass(frozen=True)
class Program:
    """Its driver is the class NAME.Driver in tests/programs/NAME, and takes the argument 'small' or 'full'."""

    name: str
    packages: list[str]
    jars: list[str]  # patterns under /usr/share/java
    small_heap: str
    quick: bool = False  # part of `make test`, so its packages are in make/deps.mk
    flags: list[str] = field(default_factory=list)

    def find_jars(self) -> list[Path]:
        return [jar for pattern in self.jars for jar in sorted(java.SYSTEM_JARS.glob(pattern))]

    def is_installed(self) -> bool:
        return all(any(java.SYSTEM_JARS.glob(pattern)) for pattern in self.jars)

    def folders(self) -> list[Path]:
        return [SOURCES / self.name, SOURCES / "support"]


PROGRAMS: list[Program] = []


def compile_driver(setup: Setup, program: Program) -> Path:
    if not program.is_installed():
        raise Failure(f"{program.name} needs {' '.join(program.packages)}. Run 'make program-deps'.")
    return java.compile_sources(setup, f"programs/{program.name}", java.files_in(*program.folders(), pattern="*.java"),
                                program.find_jars())


def vm_arguments(setup: Setup, program: Program, size: str) -> list[str]:
    """The sources' folder is on the class path because drivers read their inputs as resources."""
    class_path = [compile_driver(setup, program), SOURCES, *program.find_jars()]
    return [*program.flags, "-cp", os.pathsep.join(map(str, class_path)), f"{program.name}.Driver", size]


def compare(setup: Setup, program: Program, flags: list[str]) -> int:
    arguments = vm_arguments(setup, program, "small")
    expected = java.oracle_output(setup, arguments, java.files_in(*program.folders()))
    java.expect_same(expected, run([*setup.shenvm(flags), *arguments]))
    return 1


def compare_across_cycles(setup: Setup, program: Program, model: str) -> int:
    with tempfile.NamedTemporaryFile("r", prefix="shenvm-", suffix=".log") as log:
        flags = [f"-XX:ShenandoahBarriers={model}", f"-Xmx{program.small_heap}", f"-Xlog:gc:file={log.name}::filecount=0"]
        compare(setup, program, flags)
        cycles = Path(log.name).read_text().count("Pause Final Mark")
    if cycles < MINIMUM_CYCLES:
        raise Failure(f"Only {cycles} concurrent cycles ran with {' '.join(flags[:2])}; {MINIMUM_CYCLES} are needed.")
    return 1


def cases_of(setup: Setup, program: Program) -> list[Case]:
    return [Case(f"program/{program.name}:default", partial(compare, setup, program, [])),
            *(Case(f"program/{program.name}:{model}", partial(compare_across_cycles, setup, program, model))
              for model in ("brooks", "lrb"))]


def quick_cases(setup: Setup) -> list[Case]:
    return [case for program in PROGRAMS if program.quick for case in cases_of(setup, program)]


def all_cases(setup: Setup) -> list[Case]:
    return [case for program in PROGRAMS for case in cases_of(setup, program)]


def commands(setup: Setup, pattern: re.Pattern[str], size: str) -> dict[str, list[str]]:
    return {program.name: vm_arguments(setup, program, size)
            for program in PROGRAMS if pattern.search(program.name) and program.is_installed()}


def lint_drivers(setup: Setup) -> None:
    for program in PROGRAMS:
        if program.is_installed():
            print(f"  JAVAC tests/programs/{program.name}", flush=True)
            compile_driver(setup, program)
        else:
            print(f"  tests/programs/{program.name} is checked only after 'make program-deps'")
