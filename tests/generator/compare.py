"""Runs generated programs on HotSpot and in each of shenvm's engines, and reports where their output differs."""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from programs import generate

BATCH_SIZE = 8
EAGER = ["-XX:+UseCompiler", "-XX:+VerifyIR", "-XX:-BackgroundCompilation", "-XX:CompileThreshold=60"]
OPTIMIZING = EAGER + ["-XX:-TieredCompilation"]
COLLECTING = ["-Xmx32m", "-XX:ShenandoahGCHeuristics=aggressive"]
ENGINES = {
    "interpreter": ["-Xint"],
    "quick": EAGER + ["-XX:TieredStopAtLevel=1"],
    "optimizing": OPTIMIZING + COLLECTING,
    "loop entries, lrb": OPTIMIZING + COLLECTING + ["-XX:BackEdgeThreshold=20", "-XX:ShenandoahBarriers=lrb"],
    "no profile": OPTIMIZING + ["-XX:-SpeculateOnProfiles"],
    "deoptimizing": OPTIMIZING + ["-XX:+DeoptimizeALot", "-XX:DeoptimizeALotInterval=23"],
}


def output_of(command: list[str]) -> str:
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    except subprocess.TimeoutExpired:
        return "timed out"
    return result.stdout + result.stderr[-3000:] + f"exit code {result.returncode}"


def compile_batch(jdk: Path, seeds: range, folder: Path) -> None:
    """One run of javac for all, each program in a package of its own."""
    sources = [folder / f"seed{seed}" / "Generated.java" for seed in seeds]
    for seed, source in zip(seeds, sources):
        source.parent.mkdir(parents=True, exist_ok=True)
        source.write_text(f"package seed{seed};\n" + generate(seed))
    subprocess.run([str(jdk / "bin/javac"), "-J-XX:TieredStopAtLevel=1", "-nowarn", *map(str, sources)], check=True)


def differences(jdk: Path, image: Path, seeds: range, folder: Path, engines: str = "") -> list[str]:
    """A report for each seed and engine that disagrees with HotSpot."""
    compile_batch(jdk, seeds, folder)
    reports = []
    for seed in seeds:
        program = ["-cp", str(folder), f"seed{seed}.Generated"]
        expected = output_of([str(jdk / "bin/java"), "-Xint", "-XX:+UseSerialGC", *program])
        for engine, flags in ENGINES.items():
            command = [str(image / "bin/shenvm"), *flags, *program]
            actual = output_of(command) if re.search(engines, engine) else expected
            if actual != expected or not actual.endswith("exit code 0"):
                wrong = [line for line in actual.splitlines() if line not in expected.splitlines()]
                reports.append("\n".join([f"seed {seed}, {engine}: {' '.join(command)}", *wrong[:40]]))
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
