"""shenvm-gclog's figures, against hand arithmetic and against an independent reading of real logs."""

import random
import re

from gclog_support import SAMPLES, GclogCase, log_text

REAL_LOGS = {
    "shenandoah-17": ("Shenandoah", {"concurrent": 2}),
    "shenandoah-25": ("Shenandoah", {"concurrent": 1}),
    "shenandoah-generational-25": ("Shenandoah", {"young": 1}),
    "shenandoah-degenerated-17": ("Shenandoah", {"degenerated": 6, "full": 1}),
    "g1-17": ("G1", {"young": 24, "concurrent": 1, "full": 2}),
    "g1-25": ("G1", {"young": 14, "full": 2}),
    "parallel-17": ("Parallel", {"young": 2, "full": 2}),
    "parallel-25": ("Parallel", {"young": 2, "full": 4}),
    "serial-17": ("Serial", {"young": 3, "full": 1}),
    "serial-25": ("Serial", {"young": 5, "full": 4}),
    "zgc-17": ("ZGC", {"concurrent": 2}),
    "zgc-25": ("ZGC", {"concurrent": 1}),
}


def pause_log(pauses):
    return log_text(lines=[(end, "gc", f"GC(0) Pause Young {millis:.3f}ms") for end, millis in pauses])


class Figures(GclogCase):
    def test_every_figure_of_a_small_log(self):
        log = self.figures(log_text())
        self.assertEqual(log["run_time_s"], 2)
        self.assertEqual(log["pauses"], {"count": 5, "total_ms": 53.75, "max_ms": 50, "mean_ms": 10.75, "p50_ms": 1,
                                         "p90_ms": 50, "p99_ms": 50, "p999_ms": 50})
        self.assertEqual((log["safepoints"]["max_ms"], log["time_to_safepoint"]["max_ms"]), (1.25, 0.25))
        self.assertEqual(log["stalls"], {"count": 2, "total_ms": 53.5, "max_ms": 52, "pacing_ms": 1.5})
        self.assertEqual(log["cycles"],
                         {"concurrent": 1, "partial": 1, "young": 0, "mixed": 0, "degenerated": 0, "full": 1})
        self.assertEqual(log["heap"], {"allocation_mb_per_s": 10 + 50 + 25 + 55 + 40, "after_mean_mb": 30,
                                       "after_max_mb": 40, "capacity_mb": 100})
        self.assertEqual(log["mmu_percent"], {"10ms": 0, "100ms": 50, "1s": 94.625})
        self.assertEqual(log["phases"]["Concurrent cleanup"], {"count": 3, "total_ms": 0.03, "max_ms": 0.01})
        self.assertEqual(log["phases"]["Concurrent partial"]["total_ms"], 99)

    def test_real_logs(self):
        self.assertEqual({path.stem for path in SAMPLES.iterdir()}, set(REAL_LOGS))
        for name, (collector, cycles) in REAL_LOGS.items():
            with self.subTest(name):
                text = (SAMPLES / f"{name}.log").read_text()
                pauses = [float(millis) for millis in re.findall(r" Pause .* ([\d.]+)ms$", text, re.MULTILINE)]
                log = self.figures(text)
                self.assertEqual(log["collector"], collector)
                self.assertEqual((log["pauses"]["count"], log["pauses"]["max_ms"]), (len(pauses), max(pauses)))
                self.assertAlmostEqual(log["pauses"]["total_ms"], sum(pauses))
                self.assertEqual(log["safepoints"]["count"], text.count("Reaching safepoint") or None)
                self.assertEqual({kind: count for kind, count in log["cycles"].items() if count}, cycles)
                self.assertGreater(log["heap"]["allocation_mb_per_s"], 0)

    def test_what_a_log_lacks_is_absent(self):
        log = self.figures("GC(0) Pause Init Mark 0.000ms\n")
        self.assertEqual(log["pauses"]["total_ms"], 0)
        self.assertIsNone(log["run_time_s"])
        for group in ("safepoints", "time_to_safepoint", "stalls", "heap", "mmu_percent"):
            self.assertEqual(set(log[group].values()), {None}, group)
        zgc = self.figures("Using The Z Garbage Collector\nGC(0) Garbage Collection (Warmup) 34M(53%)->6M(9%)\n")
        self.assertEqual((zgc["pauses"]["count"], zgc["stalls"]["count"], zgc["heap"]["after_max_mb"]), (None, 0, 6))

    def test_percentiles_are_nearest_rank(self):
        millis = [value / 1000 for value in range(1, 1001)]
        random.Random(1).shuffle(millis)
        pauses = self.figures(pause_log(enumerate(millis)))["pauses"]
        self.assertEqual([pauses[f"p{rank}_ms"] for rank in (50, 90, 99, 999)], [0.5, 0.9, 0.99, 0.999])

    def test_utilisation_matches_a_search_of_every_window(self):
        dice = random.Random(2)
        is_paused, pauses = [], []
        for _ in range(300):
            millis = dice.randint(1, 7)
            is_paused += [False] * dice.randint(1, 30) + [True] * millis
            pauses.append((len(is_paused), millis))
        found = self.figures(pause_log(pauses))["mmu_percent"]
        for key, window in (("10ms", 10), ("100ms", 100), ("1s", 1000)):
            worst = max(sum(is_paused[start:start + window]) for start in range(len(is_paused)))
            self.assertAlmostEqual(found[key], 100 - 100 * worst / window)
