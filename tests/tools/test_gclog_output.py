"""The table, the CSV and the page, the last as a browser sees it."""

import csv
import io
import os
import shutil
import subprocess
from html.parser import HTMLParser

from gclog_support import SAMPLES, GclogCase, log_text

AWKWARD_NAME = '=<img src=x onerror="a()">,&\'\\é'
AWKWARD_PHASE = 'Pause <script>"x"</script>'
AWKWARD_LOG = log_text() + f"[2.000s][info][gc] GC(3) {AWKWARD_PHASE} 1.000ms\n"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags = []
        self.texts = []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data.strip())

    def named(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


class Output(GclogCase):
    def test_table(self):
        table, _ = self.gclog(self.write("a.log", log_text()), self.write("b.log", "GC(0) Pause Young 2.500ms\n"))
        rows = [" ".join(line.split()) for line in table.splitlines()]
        self.assertEqual(rows[:2] + rows[3:9], [
            "a.log b.log", "Collector Shenandoah -", "Run time (s) 2.000 -", "Pauses", "Total (ms) 53.750 2.500",
            "Maximum (ms) 50.000 2.500", "Mean (ms) 10.750 2.500", "Number 5 1"])
        self.assertIn("Pause Young - 2.500", rows)

    def test_csv(self):
        rows = list(csv.reader(io.StringIO(self.gclog("--csv", self.write("a", log_text()))[0])))
        self.assertEqual(len(rows), 14)
        self.assertEqual({len(row) for row in rows}, {11})
        self.assertIn(["a", "0.101", "", "safepoint", "InitMark", "", "1.25", "0.25", "", "", ""], rows)
        self.assertIn(["a", "0.15", "", "stall", "Pacing stall", "(main (2))", "1.5", "", "", "", ""], rows)
        self.assertIn(["a", "1", "2", "pause", "Pause Full", "", "50", "", *(str(mb << 20) for mb in (95, 40, 100))], rows)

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
        lines = [(10 * n, "gc", f"GC({n}) Pause Young 9M->1M(20M) {7.5 if n == 54_321 else 1}ms") for n in range(100_000)]
        self.gclog("--html", "page.html", stdin=log_text(lines=lines).encode())
        page = (self.folder / "page.html").read_text()
        self.assertLess(len(page), 300_000)
        self.assertIn("7.500 ms at 543.210 s", page)

    def test_page_in_a_browser(self):
        browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
        self.assertIsNotNone(browser, "This test needs Chromium: run 'make deps'.")
        shutil.copy(SAMPLES / "g1-17.log", self.folder)
        self.gclog("--html", "page.html", self.write(AWKWARD_NAME, AWKWARD_LOG), "g1-17.log")
        result = subprocess.run(
            [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
             "--disable-background-networking", "--disable-component-update", f"--user-data-dir={self.folder}/profile",
             *(["--no-sandbox"] if os.geteuid() == 0 else []), "--enable-logging=stderr", "--dump-dom",
             (self.folder / "page.html").as_uri()], capture_output=True, text=True, timeout=120, check=True)
        page = Page(result.stdout)
        self.assertNotIn("CONSOLE", result.stderr)  # where it complains of bad SVG, and of anything fetched
        self.assertEqual([chart["aria-label"] for chart in page.named("svg")],
                         ["Heap over time", "Pauses over time", "Pause percentiles", "Phase timeline", "Phase timeline"])
        self.assertEqual(len(page.named("circle")), 6 + 28)
        self.assertEqual(page.named("script") + page.named("img"), [])
        self.assertLessEqual({AWKWARD_NAME, AWKWARD_PHASE, "Concurrent partial", "54.750"}, set(page.texts))
