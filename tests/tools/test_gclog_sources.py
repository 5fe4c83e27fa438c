"""Logs that come wrapped, packed, mixed with others or damaged."""

import gzip
import json
import zipfile

from gclog_support import LINES, GclogCase, log_text

CLEAN = log_text()
LEGACY = ("1.000: [GC (Allocation Failure) 1.000: [ParNew\n- age   1: 9 bytes\n"
          ": 8192K->1024K(9216K), 0.0040000 secs] 9216K->3072K(19456K), 0.0050000 secs]\n")


def doubled(line):
    return '"' + line.replace('"', '""') + '"'


WRAPPERS = {
    "Docker": lambda line: json.dumps({"log": line + "\n", "stream": "stdout", "time": "2026-01-01T00:00:00Z"}
                                      ).replace(">", "\\u003e"),
    "journald": lambda line: json.dumps({"_CMDLINE": "java [x]", "MESSAGE": line}, separators=(",", ":")),
    "an unknown key": lambda line: json.dumps({"at": "12:00", "text": line}),
    "CSV": lambda line: f"2026-01-01,{doubled(line)},host",
    "CSV that quotes only when it must": lambda line: "2026-01-01," + (doubled(line) if "," in line else line),
    "one quoted column": doubled,
    "Compose": lambda line: f"web-1  | {line}",
    "containerd": lambda line: f"2026-01-01T00:00:00.123456789Z stdout F {line}",
}
SERVICE_PREFIXES = {
    "Compose": lambda name, line: f"{name:6}| {line}",
    "kubectl": lambda name, line: f"[pod/{name}/app] {line}",
    "syslog": lambda name, line: f"Jan  1 00:00:{len(line) % 60:02} host {name}[71]: {line}",
    "bare names": lambda name, line: f"{name} {line}",
    "a column": lambda name, line: f"{len(line)},{name},{doubled(line)}",
    "JSON": lambda name, line: json.dumps({"container_name": name, "log": line}),
}
TWO_SERVICES = [
    ("web", "[0.010s][info][gc] Using G1"),
    ("db", "[0.012s][info][gc] Using Parallel"),
    ("web", "[1.005s][info][gc] GC(0) Pause Young (Normal) (G1 Evacuation Pause) 30M->5M(100M) 4.000ms"),
    ("db", "[1.300s][info][gc] GC(0) Pause Young (Allocation Failure) 200M->20M(900M) 60.000ms"),
    ("web", "[2.005s][info][gc] GC(1) Pause Young (Normal) (G1 Evacuation Pause) 35M->6M(100M) 3.000ms"),
]


class Sources(GclogCase):
    def test_wrapped_lines(self):
        for text in (CLEAN, LEGACY):
            expected = self.figures(text)
            for name, wrap in WRAPPERS.items():
                with self.subTest(name):
                    self.assertEqual(self.figures("".join(wrap(line) + "\n" for line in text.splitlines())), expected)

    def test_an_array_of_records_on_one_line(self):
        for text in (CLEAN, LEGACY):
            records = [{"message": line, "padding": "x" * 30_000} for line in text.splitlines()]
            for separators in ((",", ":"), (", ", ": ")):
                self.assertEqual(self.figures(json.dumps(records, separators=separators)), self.figures(text))

    def test_interleaved_services_get_a_column_each(self):
        for name, prefix in SERVICE_PREFIXES.items():
            with self.subTest(name):
                logs = self.columns(self.write("all", "\n".join(prefix(*line) for line in TWO_SERVICES)))
                self.assertEqual([(log["collector"], log["pauses"]["total_ms"]) for log in logs],
                                 [("G1", 7), ("Parallel", 60)])
                self.assertRegex(logs[0]["log"] + logs[1]["log"], r"^all \(.*web.*\)all \(.*db.*\)$")

    def test_services_without_names_are_reported(self):
        _, errors = self.gclog(self.write("all", "\n".join(line for _, line in TWO_SERVICES)), status=1)
        self.assertIn("two JVMs are mixed", errors)

    def test_a_tail_and_the_next_run(self):
        tail = log_text(lines=[(500_010 + 1000 * n, "gc", f"GC({80 + n}) Pause Young 10.000ms") for n in (0, 1)])
        early = "[0.001s][info][gc] Min heap equals to max heap\n[0.001s][info][gc,init] Version: 25+9 (release)\n"
        for opening, version in ((early + CLEAN, "25"), (log_text(lines=LINES[3:]), None)):
            logs = self.columns(self.write("gc.log", tail + opening))
            self.assertEqual([(log["pauses"]["count"], log["version"]) for log in logs], [(2, None), (5, version)])
            self.assertEqual(logs[0]["run_time_s"], 1.01)

    def test_the_files_of_one_run_joined_newest_first(self):
        def young(numbers, delay=0):
            return log_text(lines=[(delay + 100 * (n + 1), "gc", f"GC({n}) Pause Young (Allocation Failure) 1.000ms")
                                   for n in numbers])

        start = log_text(lines=[(2, "gc", "Using Serial")])
        files = [start + young(range(2000))] + [young(range(n, n + 5)) for n in range(2000, 2025, 5)]
        whole = self.figures("".join(files))
        for order in files[-1:] + files[:-1], files[::-1]:
            self.assertEqual(self.figures("".join(order)), whole)
            rows = self.gclog("--csv", "gc.log")[0].splitlines()[1:]
            self.assertEqual((len(rows), {row.split(",")[0] for row in rows}), (2025, {'"gc.log"'}))
        for name, tail, count in (
            ("numbers are missing", young(range(11, 15)), 10),
            ("numbers repeat", young(range(8, 12), delay=300), 10),
            ("times overlap", young(range(10, 14), delay=-500), 10),
            ("long after", young(range(10, 14), delay=60_000), 10),
            ("it outlasts the tail", young(range(1900, 1904)), 2000),
        ):
            logs = self.columns(self.write("gc.log", tail + start + young(range(count))))
            self.assertEqual([log["pauses"]["count"] for log in logs], [4, count], name)

    def test_short_files_out_of_order_lose_no_pause_time(self):
        lines = [(1000 + 10 * n, "gc", f"GC({n + 1}) Pause Young 5.000ms") for n in range(8)]
        self.assertAlmostEqual(self.figures(log_text(lines=lines[4:] + lines[:4]))["running_percent"], 100 * 35 / 75, 3)

    def test_an_export_with_the_newest_line_first_is_reported(self):
        lines = [(1000 * n, "gc", f"GC({n}) Pause Young 5.000ms") for n in range(9, 0, -1)]
        self.assertIn("from the newest to the oldest", self.gclog(stdin=log_text(lines=lines).encode(), status=1)[1])

    def test_zip_files(self):
        with zipfile.ZipFile(self.folder / "logs.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("README", "Our logs\n")
            archive.writestr("a/gc.log", log_text(lines=LINES[9:]))
            archive.writestr("a/gc.log.0.gz", gzip.compress(log_text(lines=LINES[:9]).encode()))
            archive.writestr("b.log", LEGACY.encode("utf-16"))
        self.assertEqual(self.columns("logs.zip"), [self.figures(CLEAN) | {"log": "logs.zip/a/gc.log"},
                                                    self.figures(LEGACY) | {"log": "logs.zip/b.log"}])
        self.assertEqual(len(self.columns("logs.zip/b.log")), 1)
        whole = (self.folder / "logs.zip").read_bytes()
        self.assertIn("must be whole", self.gclog(self.write("cut.zip", whole[:-30]), status=1)[1])
        self.assertIn("not in a pipe", self.gclog(stdin=whole, status=1)[1])
        self.assertIn("no such entry", self.gclog("logs.zip/c.log", status=1)[1])
        with zipfile.ZipFile(self.folder / "other.zip", "w") as archive:
            archive.writestr("README", "Nothing\n")
        self.assertIn("no GC events", self.gclog("other.zip", status=1)[1])

    def test_lines_that_are_not_understood_are_counted(self):
        odd = "[3.000s][info][gc] GC(3) Pause Young 9M->1M(20M) 2.000ms,host\n"
        output, errors = self.gclog("--json", self.write("gc.log", CLEAN + odd + odd.replace("host", "x")))
        self.assertEqual(errors, f"shenvm-gclog: gc.log: 2 lines look like GC events but were not understood; "
                                 f"the first is: {odd}")
        self.assertEqual(json.loads(output)[0]["unread_lines"], 2)
        self.assertIn("not understood", self.gclog(self.write("gc.log", odd), status=1)[1])
