"""Runs generated programs on HotSpot and in each of shenvm's engines, and reports where their output differs."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from programs import generate

BATCH_SIZE = 16
HEAP = ["-Xmx16m", "-XX:-UseGCOverheadLimit"]  # each program fills it to the last byte
EAGER = ["-XX:+UseCompiler", "-XX:+VerifyIR", "-XX:-BackgroundCompilation", "-XX:CompileThreshold=60"]
OPTIMIZING = EAGER + ["-XX:-TieredCompilation"]
COLLECTING = ["-XX:ShenandoahGCHeuristics=aggressive"]
# In a small heap, narrow references need no decoding unless it lies high.
SHIFTED, BASED = ["-XX:HeapBaseMinAddress=4g"], ["-XX:HeapBaseMinAddress=32g"]
ENGINES = {
    "interpreter": ["-Xint"],
    "quick": EAGER + ["-XX:TieredStopAtLevel=1"] + BASED,
    "tiered": EAGER + COLLECTING + SHIFTED + ["-XX:OptimizeThreshold=400"],  # late enough for calls to count as hot
    "wide references": OPTIMIZING + COLLECTING + ["-XX:-UseCompressedOops", "-XX:+PublicationFences"],
    "loop entries, lrb": OPTIMIZING + COLLECTING + SHIFTED + ["-XX:BackEdgeThreshold=20", "-XX:ShenandoahBarriers=lrb"],
    "no profile": OPTIMIZING + ["-XX:-SpeculateOnProfiles", "-XX:UseAVX=2"],
    "deoptimizing": OPTIMIZING + ["-XX:+DeoptimizeALot", "-XX:DeoptimizeALotInterval=23"],
}


def output_of(command: list[str]) -> str:
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    except subprocess.TimeoutExpired as expiry:
        return (expiry.stdout or b"").decode() + "timed out"
    # A broken graph is printed whole, before the message.
    start = max(result.stderr.find("shenvm: internal error"), 0)
    return result.stdout + result.stderr[start:start + 3000] + f"exit code {result.returncode}"


def compile_batch(jdk: Path, seeds: range, folder: Path) -> None:
    """One run of javac for all, each program in a package of its own."""
    sources = {folder / f"seed{seed}" / "Generated.java": f"package seed{seed};\n" + generate(seed) for seed in seeds}
    sources[folder / "Batch.java"] = (Path(__file__).parent / "batch.java.in").read_text()
    for source, text in sources.items():
        source.parent.mkdir(parents=True, exist_ok=True)
        source.write_text(text)
    subprocess.run([str(jdk / "bin/javac"), "-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-nowarn",
                    *map(str, sources)], check=True)


def first_difference(expected: str, actual: str) -> tuple[int, list[str]]:
    """How many programs had started when the outputs parted, and what shenvm printed from there on."""
    lines = actual.splitlines()
    agreed = len(os.path.commonprefix([expected.splitlines(), lines]))
    return sum(line.startswith("== ") for line in lines[:agreed]), lines[agreed:]


def differences(jdk: Path, image: Path, seeds: range, folder: Path, engines: str = "") -> list[str]:
    """A report for each engine that disagrees with HotSpot."""
    compile_batch(jdk, seeds, folder)
    batch = [*HEAP, "-cp", str(folder), "Batch"]
    packages = [f"seed{seed}" for seed in seeds]
    expected = output_of([str(jdk / "bin/java"), "-Xint", "-XX:+UseSerialGC", *batch, *packages])
    if not expected.endswith("exit code 0"):
        return [f"OpenJDK fails on {' '.join(packages)} in {folder}:\n{expected[-3000:]}"]
    reports = []
    for engine, flags in ENGINES.items():
        command = [str(image / "bin/shenvm"), *flags, *batch]
        actual = output_of(command + packages) if re.search(engines, engine) else expected
        if actual != expected:
            started, wrong = first_difference(expected, actual)
            needed = packages[:max(started, 1)]
            reports.append("\n".join([f"{needed[-1]}, {engine}: {' '.join(command + needed)}", *wrong[:40]]))
    return reports


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jdk", type=Path, required=True, help="OpenJDK 17, the oracle")
    parser.add_argument("--image", type=Path, required=True, help="shenvm's image")
    parser.add_argument("--seed", type=int, default=int(time.time()), help="the first seed")
    parser.add_argument("--minutes", type=float, default=20, help="start no new programs after this long")
    parser.add_argument("--engines", default="", help="a regular expression for: " + "; ".join(ENGINES))
    options = parser.parse_args()
    deadline = time.monotonic() + 60 * options.minutes
    seed = options.seed
    while seed == options.seed or time.monotonic() < deadline:
        with tempfile.TemporaryDirectory(prefix="shenvm-generated-") as scratch:
            folder = Path(scratch) / "programs"
            reports = differences(options.jdk, options.image, range(seed, seed + BATCH_SIZE), folder, options.engines)
            if reports:
                kept = folder.rename(tempfile.mkdtemp(prefix="shenvm-failed-"))
                print("\n".join(reports).replace(str(folder), str(kept)))
                return 1
        seed += BATCH_SIZE
    print(f"seeds {options.seed} to {seed - 1}: no difference")
    return 0


if __name__ == "__main__":
    sys.exit(main())
