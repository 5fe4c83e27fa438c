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

    def test_stalls_count_once_however_they_overlap(self):
        dice = random.Random(4)
        is_stopped, lines = [False] * 9000, [(0, "gc", "Using Shenandoah")]
        for end in range(100, 9001, 25):
            is_pause = dice.random() < 0.5
            millis = dice.randint(1, 5 if is_pause else dice.choice((9, 9, 9, 70)))
            is_stopped[end - millis:end] = [True] * millis
            lines.append((end, "gc", f"GC(0) Pause Young {millis}ms" if is_pause else f"Pacing stall (t) {millis}ms"))
        log = self.figures(log_text(lines=lines))
        self.assertAlmostEqual(log["running_percent"], 100 - sum(is_stopped) / 90, places=5)
        for key, window in (("10ms", 10), ("100ms", 100), ("1s", 1000)):
            worst = max(sum(is_stopped[start:start + window]) for start in range(len(is_stopped)))
            self.assertAlmostEqual(log["mmu_with_stalls_percent"][key], 100 - 100 * worst / window)
        self.assertEqual(log["mmu_percent"]["10ms"], 50)

    def of_messages(self, *messages):
        return self.figures(log_text(lines=[(1000 * second, "gc", text) for second, text in enumerate(messages)]))

    def test_pacing_without_times_counts_in_the_share_alone(self):
        log = self.of_messages("Using Shenandoah", "GC(0) Pause Init Mark 40.000ms", "  600 of 900 ms ( 66.7%): main",
                               "  200 of 900 ms ( 22.2%): other", "  800 of 900 ms ( 88.9%): <total>")
        self.assertEqual((log["running_percent"], log["stalls"]["pacing_ms"]), (84, 800))
        self.assertEqual((log["mmu_percent"]["1s"], log["mmu_with_stalls_percent"]["1s"]), (96, None))

    def test_a_full_pause_inside_a_young_one_counts_once(self):
        log = self.of_messages("Using Serial", "GC(1) Pause Full (Allocation Failure) 80M->30M(99M) 200.000ms",
                               "GC(0) Pause Young (Allocation Failure) 70M->30M(99M) 220.000ms",
                               "GC(2) Pause Full (System.gc()) 40M->30M(99M) 5.000ms",
                               "GC(3) Pause Young (Allocation Failure) 50M->35M(99M) 10.000ms")
        self.assertEqual((log["pauses"]["count"], log["pauses"]["total_ms"], log["cycles"]["full"]), (3, 235, 2))
        self.assertEqual(log["heap"]["allocation_mb_per_s"], (70 + 10 + 20) / 4)
        self.assertEqual(log["causes"], {"Allocation Failure": 2, "System.gc()": 1})

    def test_a_wait_for_a_lock_is_lost_time_but_no_wait_for_memory(self):
        log = self.of_messages("Using Shenandoah", "Logging every stall", "Heap lock stall (pool (1)) 20.000ms")
        self.assertEqual((log["running_percent"], log["stalls"]["count"], log["unread_lines"]), (99, 0, 0))
        self.assertEqual(log["phases"]["Heap lock stall"]["total_ms"], 20)

    def test_work_and_locks_are_counted_as_other_stalls(self):
        log = self.of_messages("Using Shenandoah", "Logging every stall", "Heap lock stall (main) 20.000ms",
                               "Barrier copy stall (pool (1)) 5.000ms", "Pacing stall (main) 1.000ms")
        self.assertEqual(log["other_stalls"], {"count": 2, "total_ms": 25, "max_ms": 20})
        self.assertEqual((log["stalls"]["count"], log["unread_lines"]), (1, 0))

    def test_every_stall_of_zgc(self):
        log = self.of_messages("Allocation Stall (a) 2.000ms", "Relocation Stall (b) 3.000ms",
                               "GC(1) y: Relocation Stall (c) 4.000ms", "GC(1) Y: Allocation Stalls: 0 0 0 0")
        self.assertEqual((log["stalls"]["count"], log["stalls"]["total_ms"]), (3, 9))

    def test_generational_cycles_and_their_causes(self):
        log = self.of_messages(
            "Trigger (Young): Free (3046K) is below minimum threshold (4095K)", "GC(1) Pause Init Mark (Young) 1ms",
            "GC(1) Pause Final Mark (Young) 1ms", "GC(1) Pause Final Mark (Young) 1ms",
            "GC(0) Pause Final Mark (Old) 1ms",
            "Trigger: Learning 2 of 5", "GC(2) Pause Init Mark (Young) 1ms", "GC(2) Pause Final Mark (Young) 1ms",
            "Trigger: Handle Allocation Failure", "GC(3) Pause Degenerated GC (Young) (Evacuation) 9M->3M(64M) 1ms",
            "GC(0) Pause Final Mark (Old) 1ms", "Trigger: Explicit GC request (System.gc())",
            "GC(4) Pause Init Mark (Global) (unload classes) 1ms",
            "GC(4) Pause Final Mark (Global) (unload classes) 1ms")
        self.assertEqual({kind: count for kind, count in log["cycles"].items() if count},
                         {"young": 1, "concurrent": 2, "degenerated": 1})
        self.assertEqual(log["causes"], {"Low free memory": 1, "Learning": 1, "System.gc()": 1})

    def test_generations_and_metaspace_in_each_wording(self):
        for lines, promoted in (
            (["DefNew: 8192K(9216K)->1024K(9216K) Eden: 8192K(8192K)->0K(8192K)", "Tenured: 2048K->6144K(9999K)",
              "Metaspace: 3072K(4096K)->2048K(4096K) NonClass: 1K(2K)->1K(2K)"], 4),
            (["Heap Region Size: 1M", "Eden regions: 7->0(5)", "Survivor regions: 1->1(1)", "Old regions: 1->5",
              "Archive regions: 2->2", "Humongous regions: 1->1", "Metaspace: 3072K->2048K(9999K)"], 4),
            (["Y: Young Generation Statistics:", "Y:   Used:  8M (10%)   9M (25%)   1M (5%)", "Y: Metaspace: 3M used",
              "O: Old Generation Statistics:", "O:   Used:  2M (10%)   6M (30%)", "O: Metaspace: 2M used"], None),
        ):
            log = self.of_messages(*(f"GC(0) {line}" for line in lines), "GC(0) Pause Young 1.000ms")
            self.assertEqual(log["generations"], {"young_after_mean_mb": 1, "young_max_mb": 8, "old_after_mean_mb": 6,
                                                  "old_max_mb": 6, "promoted_mb": promoted})
            self.assertEqual(log["metaspace"], {"max_mb": 3, "last_mb": 2})

    def test_the_times_that_jdk_9_adds(self):
        log = self.of_messages("GC(0) Pause Young (Allocation Failure) 30M->10M(99M) (0,990s, 1,000s) 10,000ms")
        self.assertEqual((log["heap"]["after_max_mb"], log["causes"]), (10, {"Allocation Failure": 1}))
