"""The differential suite: each program in tests/java must print what OpenJDK prints, under every engine.

A line `// flags: ...` in a program gives flags for both VMs.
"""

import re
from functools import partial
from pathlib import Path

import java
from case import ROOT, Case, Setup

SOURCES = ROOT / "tests/java"
ENGINES = {"int": ["-Xint"], "default": [], "comp": ["-Xcomp"]}
# A background compiler may finish after a short test has. Waiting for it makes sure that optimised code runs.
OPTIMISING = ["-Xbatch", "-XX:OptimizeThreshold=1000", "-XX:+VerifyIR"]
OPTIMISED = {"optimised": ["-XX:ShenandoahBarriers=lrb", *OPTIMISING], "wide": ["-XX:-UseCompressedOops", *OPTIMISING]}
# For the group `compiler`: early optimisation, with frames disturbed wherever they can be, on the oldest processor.
EAGER = ["-Xbatch", "-XX:CompileThreshold=20", "-XX:OptimizeThreshold=200", "-XX:BackEdgeThreshold=200"]
COMPILER_STRESSES = {
    "deoptimise": [*EAGER, "-XX:+DeoptimizeALot", "-XX:DeoptimizeALotInterval=2000", "-XX:UseAVX=0"],
    "collect": [*EAGER, "-XX:+FullGCALot", "-XX:FullGCALotInterval=100000", "-XX:ShenandoahBarriers=lrb", "-Xmx64m",
                "-XX:ShenandoahGCHeuristics=aggressive", "-XX:HeapBaseMinAddress=4g", "-XX:UseAVX=2"],
}


def compare(setup: Setup, source: Path, engine_flags: list[str]) -> int:
    flags = " ".join(re.findall(r"^// flags: (.*)", source.read_text(), re.MULTILINE)).split()
    if "import jdk.internal." in source.read_text():
        flags += java.EXPORTS
    class_path = f"{java.compile_folder(setup, SOURCES)}:{java.ASM}"
    arguments = [*flags, "-cp", class_path, f"{source.parent.name}.{source.stem}"]
    return java.compare(setup, engine_flags, arguments, [source, *java.files_in(SOURCES / "support")])


def cases(setup: Setup) -> list[Case]:
    sources = [source for source in java.for_release(setup, sorted(SOURCES.glob("*/*.java")))
               if source.parent.name not in ("support", "races")]
    return [Case(f"java/{source.parent.name}/{source.stem}:{engine}", partial(compare, setup, source, flags))
            for engine, flags in (ENGINES | OPTIMISED | COMPILER_STRESSES).items() for source in sources
            if engine not in COMPILER_STRESSES or source.parent.name == "compiler"]
