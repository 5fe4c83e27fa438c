"""shenvm's own logs, from -Xlog through to shenvm-gclog, and in the form that other log readers need."""

import csv
import re
import subprocess
from collections import Counter

from gclog_support import IMAGE, ROOT, GclogCase

RESULT = r"(?m)^Lru result -?\d+$"
HEAP_CHANGE = r"\d+[KM]->\d+[KM]\(\d+[KM]\) "
# Other readers drop the phases that OpenJDK 17 has no name for.
KNOWN_PHASE = (r"GC\(\d+\) (Pause (Init Mark|Final Mark|Init Update Refs|Final Update Refs|Final Roots)"
               r"|Concurrent (reset|marking|marking roots|(thread|weak|strong|update thread) roots|weak references"
               r"|class unloading|evacuation|update references))( \([a-z ]+\))* \d+\.\d{3}ms"
               rf"|GC\(\d+\) (Concurrent cleanup|Pause Full|Pause Degenerated GC \([\w ]+\)) {HEAP_CHANGE}\d+\.\d{{3}}ms")


class OwnLogs(GclogCase):
    def shenvm(self, *flags):
        result = subprocess.run([IMAGE / "bin/shenvm", "-Xmx16m", *flags, "-cp", ROOT / "build/bench/classes", "Lru",
                                 "size=small", "trees=400", "kept=20"],
                                cwd=self.folder, capture_output=True, text=True, timeout=120, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertRegex(result.stdout, RESULT)
        return result

    def events(self, *arguments, **options):
        """Without the log's name and the time."""
        return [tuple(row[2:]) for row in csv.reader(self.gclog("--csv", *arguments, **options)[0].splitlines()[1:])]

    def test_lines_have_the_form_that_other_readers_need(self):
        lines = [line for line in self.shenvm("-Xlog:gc").stdout.splitlines() if not re.match(RESULT, line)]
        self.assertRegex(lines[0], r"] Using Shenandoah$")
        for line in lines:
            self.assertRegex(line, r"^\[\d+\.\d{3}s]\[info]\[gc] ")
        phases = [line.partition(" ")[2] for line in lines if re.search(r"GC\(\d+\) (Pause|Concurrent)", line)]
        self.assertGreater(len(phases), 10)
        for phase in phases:
            self.assertRegex(phase, f"^({KNOWN_PHASE})$")

    def test_a_rotated_log_reads_the_same_as_standard_output(self):
        output = self.shenvm("-Xlog:gc*,safepoint", "-Xlog:gc*,safepoint:gc.log:time,tid:filecount=500,filesize=2k").stdout
        # The collector may still be logging when the program ends, so the two outputs need not stop at the same line.
        early = self.events(stdin=output.partition("Lru result")[0].encode())[:-1]
        self.assertLessEqual({"pause", "concurrent", "safepoint"}, {kind for _, kind, *_ in early})
        self.assertEqual(Counter(early) - Counter(self.events("gc.log")), Counter())
        self.assertTrue((self.folder / "gc.log.001").exists())
        [rotated] = self.columns("gc.log")
        self.assertIsNotNone(rotated["stalls"]["count"])

    def test_a_full_disk_does_not_stop_the_program(self):
        self.assertIn("No space left on device", self.shenvm("-Xlog:gc*:/dev/full").stderr)
