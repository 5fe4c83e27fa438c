"""shenvm's own logs, from -Xlog through to shenvm-gclog, and in the form that other log readers need."""

import csv
import re
import subprocess
from collections import Counter

from gclog_support import IMAGE, ROOT, GclogCase

RESULT = r"(?m)^\w+ result -?\d+$"
HEAP_CHANGE = r"\d+[KM]->\d+[KM]\(\d+[KM]\) "
# Other readers drop the phases that OpenJDK 17 has no name for.
KNOWN_PHASE = (r"GC\(\d+\) (Pause (Init Mark|Final Mark|Init Update Refs|Final Update Refs|Final Roots)"
               r"|Concurrent (reset|marking|marking roots|(thread|weak|strong|update thread) roots|weak references"
               r"|class unloading|evacuation|update references))GENERATION( \([a-z ]+\))* \d+\.\d{3}ms"
               r"|GC\(\d+\) (Concurrent cleanupGENERATION|Pause Full|Pause Degenerated GCGENERATION \([\w ]+\)) "
               rf"{HEAP_CHANGE}\d+\.\d{{3}}ms")


class OwnLogs(GclogCase):
    def shenvm(self, *flags, program=("Lru", "trees=400", "kept=20")):
        result = subprocess.run([IMAGE / "bin/shenvm", "-Xmx16m", *flags, "-cp", ROOT / "build/bench/classes",
                                 *program, "size=small"],
                                cwd=self.folder, capture_output=True, text=True, timeout=120, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertRegex(result.stdout, RESULT)
        return result

    def events(self, *arguments, **options):
        """Without the log's name and the time."""
        return [tuple(row[2:]) for row in csv.reader(self.gclog("--csv", *arguments, **options)[0].splitlines()[1:])]

    def test_lines_have_the_form_that_other_readers_need(self):
        self.check_forms("satb", "")
        self.check_forms("generational", r"( \((Young|Old|Global)\))?")

    def check_forms(self, mode, generation):
        output = self.shenvm("-Xlog:gc", f"-XX:ShenandoahGCMode={mode}")
        lines = [line for line in output.stdout.splitlines() if not re.match(RESULT, line)]
        self.assertRegex(lines[0], r"] Using Shenandoah$")
        for line in lines:
            self.assertRegex(line, r"^\[\d+\.\d{3}s]\[info]\[gc] ")
        phases = [line.partition(" ")[2] for line in lines if re.search(r"GC\(\d+\) (Pause|Concurrent)", line)]
        self.assertGreater(len(phases), 10)
        for phase in phases:
            self.assertRegex(phase, f"^({KNOWN_PHASE.replace('GENERATION', generation)})$")

    def test_a_rotated_log_reads_the_same_as_standard_output(self):
        output = self.shenvm("-Xlog:gc*,safepoint", "-Xlog:gc*,safepoint:gc.log:time,tid:filecount=500,filesize=2k").stdout
        # The collector may still be logging when the program ends, so the two outputs need not stop at the same line.
        early = self.events(stdin=output.partition("Lru result")[0].encode())[:-1]
        self.assertLessEqual({"pause", "concurrent", "safepoint"}, {kind for _, kind, *_ in early})
        self.assertEqual(Counter(early) - Counter(self.events("gc.log")), Counter())
        self.assertTrue((self.folder / "gc.log.001").exists())
        [rotated] = self.columns("gc.log")
        self.assertIsNotNone(rotated["stalls"]["count"])

    def maps(self, *flags):
        """(phase, cells) for each map of a run that leaves holes in its regions, and the lines of its log."""
        self.shenvm("-Xlog:gc*,gc+region=debug:gc.log::filecount=0", *flags,
                    program=("Cache", "megabytes=5", "operations=200000"))
        lines = (self.folder / "gc.log").read_text().splitlines()
        maps = []
        for first, phase, cells in re.findall(r"Regions from (\d+) of 64 after (.*): (.*)", "\n".join(lines)):
            maps += [(phase, [])] if first == "0" else []
            for cell, repeats in re.findall(r"(f|[rhceRHCE][\dX]{2})(?:\*(\d+))?", cells):
                maps[-1][1].extend([cell] * int(repeats or 1))
        return maps, lines

    def test_regions_are_chosen_then_evacuated_then_freed(self):
        maps, lines = self.maps("-XX:ShenandoahGCMode=satb", "-XX:ShenandoahGCHeuristics=aggressive")
        self.assertEqual({len(cells) for _, cells in maps}, {64})
        states = ["".join(cells[region][0] for _, cells in maps) for region in range(64)]
        self.assertTrue(any(re.search("r+c+e+f", history) for history in states), states)
        self.assertEqual(set("".join(states)) - set("frhce"), set())
        tenths = "0123456789X".index
        chosen = {cell for _, cells in maps for cell in cells if cell[0] == "c"}
        self.assertTrue(any(0 < tenths(live) < tenths(used) for _, used, live in chosen), chosen)
        # A map follows the line that ends its phase, which a pause writes once the program runs again.
        own = [line for line in lines if " GC(" in line]
        for before, line in zip(own, own[1:]):
            if match := re.search(r"Regions from 0 of 64 after (.*):", line):
                self.assertRegex(before, rf"\) {re.escape(match[1])} .*ms$")
        self.gclog("--html", "page.html", "gc.log")
        self.assertIn(f"max={len(maps) - 1} ", (self.folder / "page.html").read_text())

    def test_generations_show_in_the_map_and_the_figures(self):
        maps, lines = self.maps("-XX:ShenandoahGCMode=generational")
        self.assertLessEqual({"r", "R"}, {cell[0] for _, cells in maps for cell in cells})
        [log] = self.columns("gc.log")
        old = [int(size) for line in lines for size in re.findall(r"Old generation used: (\d+)K", line)]
        self.assertGreater(max(old), 0)
        self.assertAlmostEqual(log["generations"]["old_max_mb"], max(old) / 1024, places=5)
        self.assertGreater(log["cycles"]["young"], 0)
        self.assertEqual(log["unread_lines"], 0)

    def test_the_map_is_off_unless_asked_for(self):
        self.assertNotIn("Regions from", self.shenvm("-Xlog:gc*").stdout)

    def test_a_full_disk_does_not_stop_the_program(self):
        self.assertIn("No space left on device", self.shenvm("-Xlog:gc*:/dev/full").stderr)
