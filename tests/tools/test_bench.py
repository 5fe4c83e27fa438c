"""The benchmark harness: its arithmetic, its checks, and whole runs on HotSpot. Nothing here depends on speed."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from gclog_support import IMAGE, ROOT

HARNESS = ROOT / "tests/bench/harness"
sys.path.insert(0, str(HARNESS))
import latency
import measure
import report
import targets


def results_of(times):
    runs = [measure.Run(benchmark, vm, [], {"mean_ms": millis}) for benchmark, vm, millis in times]
    return measure.Results("kernels", ["A", "B"], ["ours", "peer"], "peer", runs)


def rows_of(results):
    return [" ".join(line.split()) for line in report.format_suite(results, fastest=False).splitlines()]


class Tables(unittest.TestCase):
    def test_ratios_are_of_medians_and_their_mean_is_geometric(self):
        rows = rows_of(results_of([("A", "ours", 1), ("A", "ours", 2), ("A", "ours", 90), ("A", "peer", 1),
                                   ("B", "ours", 24), ("B", "peer", 3)]))
        self.assertEqual(rows[4:6], ["| A | 2 (2×) | 1 |", "| B | 24 (8×) | 3 |"])
        self.assertRegex(rows[6], r"\| Geometric mean, over peer \| 4(\.00)?× \| 1× \|")

    def test_a_wrong_result_has_no_figure(self):
        results = results_of([("A", "ours", 1), ("A", "peer", 1), ("B", "ours", 3), ("B", "peer", 3)])
        results.runs[0].output = "wrong"
        measure.check_outputs(results.runs[:2], "peer")
        rows = rows_of(results)
        self.assertIn("| A | failed | 1 |", rows)
        self.assertIn("| Geometric mean, over peer | 1× (1 of 2) | 1× |", rows)
        self.assertIn("- A on ours failed: its result differs from that of peer", rows)

    def test_a_target_is_measured_against_the_best_rival_that_finished(self):
        results = results_of([("A", "ours", 3), ("A", "peer", 6), ("A", "other", 4), ("B", "peer", 1)])
        self.assertEqual(str(targets.ratios(results, "mean_ms", "ours", ["peer", "other", "absent"])),
                         "{'A': 0.75, 'B': nan}")
        self.assertAlmostEqual(targets.mean({"A": 2, "B": 8}), 4)

    def test_noise_is_taken_only_from_a_run_that_did_not_collect(self):
        runs = [measure.Run("M", targets.OURS, [], {"tail": 3, "collections": 5}),
                measure.Run("M" + latency.QUIET, targets.OURS, [], {"tail": 2, "collections": 0})]
        results = measure.Results("latency", [run.benchmark for run in runs], [targets.OURS], targets.OURS, runs)
        self.assertEqual(latency.over_noise(results, "M", "tail"), 1.5)
        runs[1].figures["collections"] = 1
        self.assertEqual(str(latency.over_noise(results, "M", "tail")), "nan")


class Runs(unittest.TestCase):
    def bench(self, *arguments, status=0):
        folder = tempfile.TemporaryDirectory(prefix="shenvm bench:")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        result = subprocess.run([sys.executable, HARNESS, "--jdk", os.environ["SHENVM_JDK"], "--build", IMAGE.parent,
                                 "--output", self.folder, "--size", "small", *arguments],
                                capture_output=True, text=True, timeout=120, check=False)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def test_vms_take_turns_and_the_run_ends_in_a_table_and_a_page(self):
        result = self.bench("Lru", "--vm", "g1", "--vm", "serial=java -XX:+UseSerialGC", "--repeat", "2",
                            "--set", "trees=300", "--set", "kept=10")
        [results] = json.loads((self.folder / "results.json").read_text())
        self.assertEqual([run["vm"] for run in results["runs"]], ["g1", "serial", "serial", "g1"])
        self.assertIn("[workloads 4/4] Lru on g1", result.stderr)
        self.assertRegex(result.stdout, r"Median pause \(ms\) +\| +g1 \| +serial")
        self.assertIn("serial.log", (self.folder / "Lru.html").read_text())

    def test_own_class(self):
        result = self.bench("--class", "Hello", "--class-path", ROOT / "build/bench/classes", "--vm", "g1",
                            "--vm", "broken=java -XX:+NoSuchFlag", status=1)
        self.assertRegex(result.stdout, r"\| Hello +\| +[\d.,]+ \| +failed \|")
        self.assertIn("Unrecognized VM option", result.stdout)

    def test_an_unknown_vm_stops_it_before_any_run(self):
        self.assertIn("no VM is called 'g2'", self.bench("Lru", "--vm", "g2", status=1).stderr)
        self.assertEqual(list(self.folder.iterdir()), [])
