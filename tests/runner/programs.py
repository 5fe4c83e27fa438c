"""Real programs from Debian's packages, run by the drivers in tests/programs and compared with OpenJDK."""

import os
import re
import sysconfig
import tempfile
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Callable

import java
from case import ROOT, Case, Failure, Setup

SOURCES = ROOT / "tests/programs"
BENCHMARKS = ROOT / "tests/bench"
# The workloads of the Shenandoah paper and talk, which count as real programs.
WORKLOADS = {"Lru": ["trees=12000"], "Cache": ["operations=3000000"]}
WORKLOAD_HEAP = "48m"
MODELS = {model: [f"-XX:ShenandoahBarriers={model}"] for model in ("brooks", "lrb")}
OTHER_MODES = {f"{model}-{mode}": [*flags, f"-XX:ShenandoahGCMode={mode}"]
               for mode in ("satb", "partial") for model, flags in MODELS.items()}
MINIMUM_CYCLES = 10
FINAL_PAUSE = re.compile(r"Pause Final (Mark|Partial).*ms$", re.MULTILINE)

# Runs a program under shenvm with these flags, and compares its output.
Comparison = Callable[[list[str]], int]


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


NATIVE_LIBRARIES = f"-Djava.library.path=/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/jni"
HEADLESS = "-Djava.awt.headless=true"
GRAPHICS_JARS = ["batik-all.jar", "xmlgraphics-commons.jar", "xml-apis-ext.jar",
                 "commons-io.jar", "commons-logging.jar"]
PROGRAMS = [
    Program("javac", [], [], "32m", quick=True),
    Program("ecj", ["libecj-java"], ["ecj.jar"], "28m", quick=True),
    Program("h2", ["libh2-java"], ["h2.jar"], "24m", quick=True),
    Program("rhino", ["librhino-java"], ["rhino.jar"], "16m", quick=True),
    Program("lucene", ["liblucene8-java"], ["lucene-core-8*.jar", "lucene-queryparser-8*.jar"], "24m"),
    Program("xalan", ["libxalan2-java"], ["xalan2.jar"], "24m"),
    Program("jython", ["jython"], ["jython.jar"], "48m", flags=[NATIVE_LIBRARIES]),
    Program("fop", ["libfop-java"], ["fop.jar", *GRAPHICS_JARS], "40m", flags=[HEADLESS]),
    Program("batik", ["libbatik-java", "openjdk-17-jre", "fonts-dejavu-core"], GRAPHICS_JARS, "24m", flags=[HEADLESS]),
    Program("sunflow", ["libsunflow-java"], ["sunflow.jar", "janino.jar"], "16m"),
    Program("tomcat", ["libtomcat10-embed-java", "libjakarta-annotation-api-java"],
            ["tomcat10-embed-core.jar", "jakarta-annotation-api.jar"], "24m"),
    Program("jna", ["libjna-java"], ["jna.jar"], "10m"),
    Program("sqlite", ["libxerial-sqlite-jdbc-java"], ["sqlite-jdbc.jar"], "8m", flags=[NATIVE_LIBRARIES]),
    Program("junit", ["junit5"], ["junit-jupiter-api.jar", "junit-jupiter-engine.jar", "junit-jupiter-params.jar",
                                  "junit-platform-console.jar", "junit-platform-reporting.jar"], "16m"),
    Program("tools", [], [], "28m"),
    Program("maven", ["maven", "libmaven-compiler-plugin-java", "libmaven-jar-plugin-java"], [], "44m"),
]


def compile_driver(setup: Setup, program: Program) -> Path:
    if not program.is_installed():
        raise Failure(f"{program.name} needs {' '.join(program.packages)}. Run 'make program-deps'.")
    sources = [*java.files_in(*program.folders(), pattern="*.java"), ROOT / "tests/java/support/Scratch.java"]
    return java.compile_sources(setup, f"programs/{program.name}", sources, program.find_jars())


def vm_arguments(setup: Setup, program: Program, size: str) -> list[str]:
    """The sources' folder is on the class path because drivers read their inputs as resources."""
    class_path = [compile_driver(setup, program), SOURCES, *program.find_jars()]
    return [*program.flags, "-cp", os.pathsep.join(map(str, class_path)), f"{program.name}.Driver", size]


def compare_program(setup: Setup, program: Program, flags: list[str]) -> int:
    return java.compare(setup, flags, vm_arguments(setup, program, "small"), java.files_in(*program.folders()))


def compare_workload(setup: Setup, name: str, flags: list[str]) -> int:
    class_path = os.pathsep.join(map(str, [java.compile_folder(setup, BENCHMARKS), *java.BENCHMARK_JARS]))
    arguments = ["-cp", class_path, name, "size=small", *WORKLOADS.get(name, [])]
    return java.compare(setup, flags, arguments, java.files_in(BENCHMARKS, pattern="*.java"))


def compare_across_cycles(compare: Comparison, heap: str, collector: list[str]) -> int:
    with tempfile.TemporaryDirectory(prefix="shenvm-test") as logs:
        flags = [*collector, f"-Xmx{heap}", f"-Xlog:gc:file={logs}/%p.log"]
        compare(flags)
        cycles = sum(len(FINAL_PAUSE.findall(log.read_text())) for log in Path(logs).iterdir())
    if cycles < MINIMUM_CYCLES:
        raise Failure(f"Only {cycles} concurrent cycles ran with {' '.join(flags[:-1])}; {MINIMUM_CYCLES} are needed.")
    return 1


def cases_of(name: str, compare: Comparison, heap: str, collectors: dict[str, list[str]]) -> list[Case]:
    return [Case(f"program/{name}:default", partial(compare, [])),
            *(Case(f"program/{name}:{variant}", partial(compare_across_cycles, compare, heap, flags))
              for variant, flags in collectors.items())]


def program_cases(setup: Setup, chosen: list[Program], collectors: dict[str, list[str]]) -> list[Case]:
    return [*(case for program in chosen
              for case in cases_of(program.name, partial(compare_program, setup, program), program.small_heap,
                                   collectors)),
            *(case for name in WORKLOADS
              for case in cases_of(name, partial(compare_workload, setup, name), WORKLOAD_HEAP, collectors))]


def quick_cases(setup: Setup) -> list[Case]:
    """The other benchmarks check their own results too, so one small run of each is a cheap test."""
    return [*program_cases(setup, [program for program in PROGRAMS if program.quick], MODELS),
            *(Case(f"bench/{source.stem}", partial(compare_workload, setup, source.stem, ["-Xmx64m"]))
              for source in java.for_release(setup, sorted(BENCHMARKS.glob("*/*.java")))
              if "void main(" in source.read_text() and source.stem not in WORKLOADS)]


def all_cases(setup: Setup) -> list[Case]:
    return program_cases(setup, PROGRAMS, MODELS | OTHER_MODES)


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
