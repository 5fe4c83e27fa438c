"""Logs as people have them read the same as clean ones, and what cannot be read gets a message."""

import gzip
import json
import os
import random

from gclog_support import LINES, GclogCase, default_decoration, log_text

CLEAN = log_text()
NOISE = ("Pause for effect 5.000ms\n[9999.0s] the program's own clock\n[main] INFO \xff\0 [\nVersion: 2\n"
         + "x" * 300_000 + "\nno newline [yet]")

FORMS = {
    "gzip": gzip.compress(CLEAN.encode()),
    "two gzip members": gzip.compress(CLEAN[:300].encode()) + gzip.compress(CLEAN[300:].encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "BOM": "\ufeff" + CLEAN,
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian, no BOM": CLEAN.encode("utf-16-be"),
    "gzipped UTF-16 over several buffers": gzip.compress(("😀 é\r\n" * 50_001 + CLEAN).encode("utf-16")),
    "decimal commas": CLEAN.replace(".", ","),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "colour codes": CLEAN.replace("GC(", "\x1b[1;32mGC(").replace("\n", "\x1b[m\x1b[K\n"),
    "no last newline": CLEAN.rstrip(),
    "a cut last line": CLEAN + "[2.000s][info][gc] GC(3) Pause Init Mark 12.3",
    "a cut safepoint": CLEAN + '[2.000s][info][safepoint] Safepoint "X", Reaching safepoint: 1 ns, Total: 12',
    "program output": log_text(lambda millis, tags: NOISE + default_decoration(millis, tags)) + NOISE,
    "a container's prefix": log_text(lambda *line: "2026-01-01T00:00:00Z java[7]: " + default_decoration(*line)),
    "uptimemillis": log_text(lambda millis, tags: f"[{millis}ms] "),
    "every decorator": log_text(lambda millis, tags: (
        f"[2026-03-01T12:00:{millis / 1000:06.3f}+0100][{millis / 1000:.3f}s][{1772362800000 + millis}ms][{millis}ms]"
        f"[{millis}000000ns][7host-1][123][45   ][info   ][{tags:12}] ")),
    "two counters": log_text(lambda millis, tags: f"[{1772362800000 + millis}ms][{millis}000000ns][{tags}] "),
}


class Input(GclogCase):
    def test_forms_of_one_log(self):
        expected = self.figures(CLEAN)
        for name, contents in FORMS.items():
            with self.subTest(name):
                self.assertEqual(self.figures(contents), expected)

    def test_standard_input(self):
        for arguments in ([], ["-"]):
            [log] = self.columns(*arguments, stdin=FORMS["gzip"])
            self.assertEqual(log, self.figures(CLEAN) | {"log": "standard input"})

    def test_dates_across_a_change_of_zone(self):
        log = self.figures("[2026-03-29T01:59:59.500+0100] Using G1\n"
                           "[2026-03-29T03:00:01.000+0200] GC(0) Pause Young 9M->1M(20M) 2.000ms\n")
        self.assertEqual((log["run_time_s"], log["heap"]["allocation_mb_per_s"]), (1.5, 6))

    def test_no_decorators(self):
        self.assertEqual(self.figures(log_text(lambda *_: ""))["pauses"], self.figures(CLEAN)["pauses"])

    def write_ring(self):
        self.write("gc.log.1", log_text(lines=LINES[:5]))
        self.write("gc.log.2.gz", gzip.compress(log_text(lines=LINES[5:9]).encode()))
        self.write("gc.log.0", log_text(lines=LINES[9:13]))
        self.write("gc.log", log_text(lines=LINES[13:]))

    def test_a_rotated_set_is_one_column(self):
        expected = [self.figures(CLEAN)]
        self.write_ring()
        self.assertEqual(self.columns("gc.log", "gc.log.0", "gc.log.1", "gc.log.2.gz"), expected)
        self.assertEqual(self.columns("gc.log"), expected)
        self.write("gc.log.3", "")
        self.assertEqual(self.columns("gc.log"), expected)

    def test_an_earlier_run_is_not_part_of_the_set(self):
        self.write("gc.log.0", CLEAN)
        os.utime(self.folder / "gc.log.0", (0, 0))
        self.write("gc.log.1", log_text(lines=LINES[:9]))
        self.write("gc.log", log_text(lines=LINES[9:]))
        self.assertEqual([log["pauses"]["count"] for log in self.columns("gc.log")], [5])
        logs = self.columns("gc.log", "gc.log.0", "gc.log.1")
        self.assertEqual([(log["log"], log["pauses"]["count"]) for log in logs], [("gc.log", 5), ("gc.log.0", 5)])

    def test_numbered_logs_and_appended_runs_keep_their_columns(self):
        logs = self.columns(self.write("run.2", CLEAN), self.write("run.1", CLEAN), self.write("both", CLEAN * 2))
        self.assertEqual([log["log"] for log in logs], ["run.2", "run.1", "both", "both (run 2)"])
        self.assertEqual({log["pauses"]["count"] for log in logs}, {5})

    def test_messages(self):
        os.mkdir(self.folder / "folder")
        for name, message in {
            self.write("empty", ""): "no GC events",
            self.write("text", "Hello\n"): "no GC events",
            self.write("short", "[0.002s][info][gc] Using G1\n"): "before its first collection",
            "missing": "No such file",
            "folder": "Is a directory",
        }.items():
            output, errors = self.gclog("--json", name, self.write("good", CLEAN), status=1)
            self.assertRegex(errors, f"^shenvm-gclog: {name}: .*{message}")
            self.assertIn('"good"', output)

    def test_cut_gzip_is_reported_and_read_as_far_as_it_goes(self):
        output, errors = self.gclog(self.write("gc.log.gz", FORMS["gzip"][:-8]), status=1)
        self.assertIn("cut short", errors)
        self.assertIn("53.750", output)

    def test_damaged_lines_never_crash_it(self):
        dice = random.Random(3)
        pieces = ["9" * 18, "9" * 9, "[", "]", "(", "->", "ms", " ", "\0", "-", '"', ""]
        lines = [line[:(at := dice.randrange(len(line)))] + dice.choice(pieces) + line[at + dice.randrange(4):]
                 for line in (FORMS["every decorator"] + CLEAN).splitlines() * 300 if "Using" not in line]
        output, _ = self.gclog("--json", "--html", "page.html", stdin="\n".join(lines).encode(), status=(0, 1))
        self.assertGreater(sum(log["pauses"]["count"] or 0 for log in json.loads(output)), 1000)
