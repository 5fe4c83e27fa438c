"""Uses the OpenJDK that the image was built on: its javac to compile the tests, and its java as the oracle.

Invariant: what is cached under build/tests is keyed by the sources that it came from.
"""

import difflib
import hashlib
import json
import os
import re
import shutil
import threading
from collections import defaultdict
from pathlib import Path
from typing import Iterable, Optional, Sequence

from case import ROOT, Failure, Result, Setup, excerpt, run

RELEASES = (17, 25)
CACHE = ROOT / "build/tests"
SYSTEM_JARS = Path("/usr/share/java")
BENCHMARK_JARS = [SYSTEM_JARS / "hdrhistogram.jar",
                  *map(Path, (ROOT / "tests/bench/libraries/class-path").read_text().strip().split(":"))]
INSPECTION_JARS = [Path("/usr/share/visualvm/visualvm/modules/org-graalvm-visualvm-lib-jfluid-heap.jar"),
                   *(SYSTEM_JARS / f"{name}.jar"
                     for name in ("asm", "asm-tree", "mockito-core", "org.jacoco.core", "aspectjrt"))]
ASM = SYSTEM_JARS / "asm.jar"
EXPORTS = ["--add-exports=java.base/jdk.internal.misc=ALL-UNNAMED"]
# Debian's jars name optional neighbours in their manifests, which the 'path' check would report.
JAVAC_FLAGS = ["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-encoding", "UTF-8", "-g", "-parameters",
               "-proc:none", "-Xlint:all,-path", "-Werror", *EXPORTS]
# The tests of both releases use what the later one has deprecated or restricted, on purpose.
LATER_LINT = "-Xlint:-deprecation,-removal,-restricted,-this-escape,-lossy-conversions,-serial,-identity"
# HotSpot's optimising compiler would otherwise drop the messages of exceptions that are thrown often.
ORACLE_FLAGS = ["-XX:-OmitStackTraceInFastThrow"]

locks: defaultdict[Path, threading.Lock] = defaultdict(threading.Lock)
# Every test of a folder would otherwise run javac again, only to meet the same error.
failed_compilations: dict[Path, Result] = {}


def release_of(jdk: Path) -> Optional[int]:
    file = jdk / "release"
    found = re.search(r'^JAVA_VERSION="(\d+)', file.read_text(), re.MULTILINE) if file.is_file() else None
    return int(found[1]) if found else None


def find_jdk(build: Path) -> Optional[Path]:
    """The one that make last built the image on."""
    stamp = build / "jdk"
    return Path(stamp.read_text().rpartition(" JAVA_VERSION=")[0]) if stamp.is_file() else None


def for_release(setup: Setup, sources: Iterable[Path]) -> list[Path]:
    """A folder named jdk17 or jdk25 holds what only that release can compile or run."""
    others = {f"jdk{release}" for release in RELEASES if release != release_of(setup.jdk)}
    return [source for source in sources if not others.intersection(source.relative_to(ROOT).parts)]


def files_in(*folders: Path, pattern: str = "*") -> list[Path]:
    return sorted(file for folder in folders for file in folder.rglob(pattern) if file.is_file())


def fingerprint(setup: Setup, files: Iterable[Path], words: Sequence[str]) -> str:
    digest = hashlib.sha256(repr(words).encode())
    for file in [setup.jdk / "release", *files]:
        digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()[:24]


def compile_sources(setup: Setup, name: str, sources: Sequence[Path], jars: Sequence[Path] = ()) -> Path:
    """Compiles unless that has been done, and returns the folder of classes. A warning is a failure."""
    is_later = release_of(setup.jdk) != RELEASES[0]
    classes = CACHE / ("classes-25" if is_later else "classes") / name
    stamp = classes / "fingerprint"
    flags = [*JAVAC_FLAGS, *([LATER_LINT] if is_later else []), "-cp", os.pathsep.join(map(str, [classes, *jars]))]
    with locks[classes]:
        if classes in failed_compilations:
            failed_compilations[classes].checked()
        current = fingerprint(setup, sources, flags)
        if not stamp.exists() or stamp.read_text() != current:
            shutil.rmtree(classes, ignore_errors=True)
            classes.mkdir(parents=True)
            source_list = classes / "sources"
            source_list.write_text("".join(f'"{source.relative_to(ROOT)}"\n' for source in sources))
            result = run([setup.jdk / "bin/javac", *flags, "-d", classes, f"@{source_list}"])
            if result.status != 0:
                failed_compilations[classes] = result
            result.checked()
            stamp.write_text(current)
    return classes


def compile_folder(setup: Setup, folder: Path) -> Path:
    jars = INSPECTION_JARS if folder.name == "inspect" else BENCHMARK_JARS
    return compile_sources(setup, folder.name, for_release(setup, files_in(folder, pattern="*.java")), jars)


def lint_folders(setup: Setup) -> None:
    for folder in sorted((ROOT / "tests").iterdir()):
        if folder.name != "programs" and folder.is_dir() and files_in(folder, pattern="*.java"):
            print(f"  JAVAC tests/{folder.name}", flush=True)
            compile_folder(setup, folder)


def oracle_output(setup: Setup, arguments: Sequence[str], inputs: Iterable[Path]) -> Result:
    """What OpenJDK prints for these arguments. It runs again only when they or the inputs change."""
    command = [str(setup.jdk / "bin/java"), *ORACLE_FLAGS, *arguments]
    file = CACHE / "oracle" / f"{fingerprint(setup, inputs, command)}.json"
    with locks[file]:
        if not file.exists():
            result = run(command).checked()
            if not result.stdout:
                raise Failure(f"{result.report()}\nThe test prints nothing to compare.")
            file.parent.mkdir(parents=True, exist_ok=True)
            partial = file.with_suffix(f".{os.getpid()}")
            partial.write_text(json.dumps(vars(result)))
            partial.replace(file)
        return Result(**json.loads(file.read_text()))


def difference(expected: str, actual: str) -> str:
    if not expected:
        return excerpt(actual)
    if expected != actual and expected.startswith(actual):
        return f"The output ends before this line: {expected[len(actual):].splitlines()[0]}"
    return excerpt("\n".join(difflib.unified_diff(expected.splitlines(), actual.splitlines(), "OpenJDK", "shenvm",
                                                  n=0, lineterm="")))


def compare(setup: Setup, flags: Sequence[str], arguments: Sequence[str], inputs: Iterable[Path]) -> int:
    """Runs shenvm with the flags and the arguments. Both streams and the exit code must be the oracle's."""
    expected = oracle_output(setup, arguments, inputs)
    actual = run([*setup.shenvm(flags), *arguments])
    if (expected.status, expected.stdout, expected.stderr) != (actual.status, actual.stdout, actual.stderr):
        raise Failure("\n".join(filter(None, [
            f"$ {actual.command}", actual.ending,
            difference(expected.stdout, actual.stdout), difference(expected.stderr, actual.stderr)])))
    return 1
