"""What the tests of shenvm-gclog share."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
IMAGE = Path(os.environ.get("SHENVM_IMAGE", ROOT / "build/image")).resolve()
SAMPLES = Path(__file__).with_name("logs")

# Small enough to work every figure out by hand. (milliseconds of uptime, tags, message)
LINES = [
    (2, "gc", "Using Shenandoah"),
    (2, "gc,stall", "Logging every stall"),
    (100, "gc,start", "GC(0) Pause Init Mark"),
    (101, "gc", "GC(0) Pause Init Mark 1.000ms"),
    (101, "safepoint", 'Safepoint "InitMark", Time since last: 9 ns, Reaching safepoint: 250000 ns, Total: 1250000 ns'),
    (103, "gc", "GC(0) Concurrent marking 2.000ms"),
    (105, "gc", "GC(0) Pause Final Mark 2.000ms"),
    (150, "gc,stall", "Pacing stall (main (2)) 1.500ms"),
    (200, "gc", "GC(0) Concurrent cleanup 60M->50M(100M) 0.010ms"),
    (300, "gc", "GC(0) Concurrent cleanup 70M->20M(100M) 0.010ms"),
    (500, "gc", "GC(1) Pause Init Partial 0.500ms"),
    (600, "gc", "GC(1) Concurrent partial 50M->55M(100M) 99.000ms"),
    (601, "gc", "GC(1) Pause Final Partial 0.250ms"),
    (602, "gc", "GC(1) Concurrent cleanup 55M->30M(100M) 0.010ms"),
    (1000, "gc", "GC(2) Pause Full 95M->40M(100M) 50.000ms"),
    (1001, "gc,stall", "Allocation stall (main) 52.000ms"),
    (2000, "gc,stats", "Pause Full = 0.050 s"),
]


def default_decoration(millis, tags):
    return f"[{millis / 1000:.3f}s][info][{tags}] "


def log_text(decorate=default_decoration, lines=LINES):
    return "".join(f"{decorate(millis, tags)}{message}\n" for millis, tags, message in lines)


class GclogCase(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="shenvm-gclog-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, contents):
        (self.folder / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return name

    def gclog(self, *arguments, stdin=b"", status=0):
        result = subprocess.run([IMAGE / "bin/shenvm-gclog", *arguments], cwd=self.folder, input=stdin,
                                capture_output=True, timeout=60, check=False)
        self.assertIn(result.returncode, status if isinstance(status, tuple) else (status,), result.stderr)
        return result.stdout.decode(), result.stderr.decode(errors="replace")

    def columns(self, *arguments, **options):
        return json.loads(self.gclog("--json", *arguments, **options)[0])

    def figures(self, contents):
        [column] = self.columns(self.write("gc.log", contents))
        return column
