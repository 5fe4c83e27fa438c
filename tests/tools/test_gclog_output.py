"""The table, the CSV, and the page as a file."""

import csv
import io
import os
import re

from gclog_support import GclogCase, log_text

AWKWARD_NAME = '=<img src=x onerror="a()">,&\'\\é'
AWKWARD_PHASE = 'Pause <script>"x"</script>'
AWKWARD_LOG = log_text() + f"[2.000s][info][gc] GC(3) {AWKWARD_PHASE} 1.000ms\n"


class Output(GclogCase):
    def test_table(self):
        table, _ = self.gclog(self.write("a.log", log_text()), self.write("b.log", "GC(0) Pause Young 2.500ms\n"))
        rows = [" ".join(line.split()) for line in table.partition("\n\n")[2].splitlines()]
        self.assertEqual(rows[:2] + rows[3:10], [
            "a.log b.log", "Collector Shenandoah -", "Run time (s) 2.000 -", "The program ran (%) 97.1 -", "Pauses",
            "Total (ms) 53.750 2.500", "Maximum (ms) 50.000 2.500", "Mean (ms) 10.750 2.500", "Number 5 1"])
        self.assertIn("Pause Young - 2.500", rows)

    def test_small_times_keep_their_digits(self):
        table, _ = self.gclog(stdin=b'Safepoint "X", Reaching safepoint: 320 ns, Total: 2000 ns')
        self.assertRegex(table, r"(?s)Maximum \(ms\) +0.002\n.*Time to safepoint\n  Total \(ms\) +0.00032?\n")

    def test_a_long_film_of_regions_keeps_whole_cycles_to_its_end(self):
        cells = " ".join(["rX1", "rX2"] * 100)
        lines = [line for n in range(3000) for line in (
            (n, "gc", f"GC({n}) Pause Young 0.100ms"),
            *((n, "gc,region", f"GC({n}) Regions from 0 of 200 after step {step}: {cells}") for step in "ab"))]
        self.gclog("--html", "page.html", stdin=log_text(lines=lines).encode())
        page = (self.folder / "page.html").read_text()
        self.assertIn("one cycle in 4", page)
        self.assertEqual(re.findall(r"\t(\d+)\tstep (.)", page),
                         [(str(n), step) for n in range(0, 3000, 4) for step in "ab"])

    def test_csv(self):
        rows = list(csv.reader(io.StringIO(self.gclog("--csv", self.write("a", log_text()))[0])))
        self.assertEqual(len(rows), 14)
        self.assertEqual({len(row) for row in rows}, {11})
        self.assertIn(["a", "0.101", "", "safepoint", "InitMark", "", "1.25", "0.25", "", "", ""], rows)
        self.assertIn(["a", "0.15", "", "stall", "Pacing stall", "(main (2))", "1.5", "", "", "", ""], rows)
        self.assertIn(["a", "1", "2", "pause", "Pause Full", "", "50", "", *(str(mb << 20) for mb in (95, 40, 100))],
                      rows)

    def test_names_and_log_text_stay_text(self):
        self.write(AWKWARD_NAME, AWKWARD_LOG)
        [log] = self.columns(AWKWARD_NAME)
        self.assertEqual(log["log"], AWKWARD_NAME)
        self.assertIn(AWKWARD_PHASE, log["phases"])
        row = list(csv.DictReader(io.StringIO(self.gclog("--csv", AWKWARD_NAME)[0])))[-1]
        self.assertEqual((row["log"], row["name"]), ("'" + AWKWARD_NAME, AWKWARD_PHASE))
        not_text = self.write(os.fsdecode(b"a\xff\x1b[2J"), log_text())
        self.assertEqual(self.columns(not_text)[0]["log"], "a\ufffd\x1b[2J")
        self.assertNotIn("\x1b", self.gclog(not_text)[0])

    def test_a_log_is_not_overwritten_by_the_page(self):
        _, errors = self.gclog("--html", self.write("a.log", log_text()), self.write("b.log", log_text()), status=1)
        self.assertIn("will not be overwritten", errors)
        self.assertEqual((self.folder / "a.log").read_text(), log_text())
        self.assertIn("No such file", self.gclog("--html", "no/page.html", "a.log", status=1)[1])

    def test_a_long_log_gives_a_small_page_that_keeps_its_spike(self):
        lines = [(10 * n, "gc", f"GC({n}) Pause Young 9M->1M(20M) {7.5 if n == 54_321 else 1}ms")
                 for n in range(100_000)]
        self.gclog("--html", "page.html", stdin=log_text(lines=lines).encode())
        page = (self.folder / "page.html").read_text()
        self.assertLess(len(page), 300_000)
        self.assertIn("7.500 ms at 543.210 s", page)
