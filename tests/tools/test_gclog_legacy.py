"""The format of JDK 8 and older. Each sample is written by hand, in the form of one quirk of real logs."""

import csv

from gclog_support import GclogCase

TIMES = " [Times: user=0.01 sys=0.00, real=0.01 secs]\n"
HEADER = ("OpenJDK 64-Bit Server VM (25.402-b06) for linux-amd64 JRE (1.8.0_402-b06), built on Jan  1 2024\n"
          "CommandLine flags: -XX:+PrintGC -XX:+UseParallelGC\n")
HEAP_PRINTOUT = ("{Heap before GC invocations=2 (full 1):\n"
                 " par new generation   total 9216K, used 8192K [0x00000000fec00000, 0x00000000ff600000)\n"
                 "  eden space 8192K, 100% used [0x00000000fec00000,0x00000000ff400000,0x00000000ff400000)\n")


def young(seconds, date=""):
    return f"{date}{seconds:.3f}: [GC (Allocation Failure)  9216K->1024K(20480K), 0.0100000 secs]\n"


# The collector, the text, and its events: (seconds at the end, name and detail, milliseconds, MB before and after)
SAMPLES = {
    "no details and no clock": (None, "[GC 9216K->1024K(20480K), 0.0020000 secs]\nhello [GC test]\n"
                                      "[Full GC (System) 4096K->2048K(20480K), 0.0300000 secs]\n",
                                [(None, "Pause Young", 2, 9, 1), (None, "Pause Full (System.gc())", 30, 4, 2)]),
    "Serial, whose young collection turns full": (
        "Serial", "1.000: [GC (Allocation Failure) 1.000: [DefNew: 8192K->8192K(9216K), 0.0000100 secs]1.000: [Tenured"
        "[Unloading class a.B]\n: 9216K->5120K(10240K), 0.0390000 secs] 17408K->5120K(19456K), "
        f"[Perm : 2048K->2048K(4096K)], 0.0400000 secs]{TIMES}",
        [(1.04, "Pause Full (Allocation Failure)", 40, 17, 5)]),
    "Parallel, with its policy and tenuring": (
        "Parallel", "2.000: #7: [GC--AdaptiveSizePolicy::update_averages:  survived: 12  overflow: true\n"
        "AdaptiveSizeStart: 2.004 collection: 1\nDesired survivor size 1048576 bytes, new threshold 7 (max 15)\n"
        f" [PSYoungGen: 8192K->1024K(9216K)] 9216K->3072K(19456K), 0.0050000 secs]{TIMES}",
        [(2.005, "Pause Young", 5, 9, 3)]),
    "a class histogram": (
        "Parallel", "1.000: [Full GC (System.gc()) 1.000: [Class Histogram (before full gc): \n   1:  9  900  [C\n"
        "   2:  3  300  [Ljava.lang.Object;\nTotal 12 1200\n, 0.0200000 secs] [PSYoungGen: 1024K->0K(9216K)] "
        "[ParOldGen: 2048K->2048K(10240K)] 3072K->2048K(19456K), [Metaspace: 9K->9K(99K)], 0.0500000 secs]\n",
        [(1.05, "Pause Full (System.gc())", 50, 3, 2)]),
    "CMS, interrupted twice": (
        "CMS", "5.000: [GC 5.000: [ParNew (promotion failed)\n- age   1:  700 bytes,  700 total\n"
        ": 8192K->8192K(9216K), 0.0100000 secs]5.010: [CMS CMS: abort preclean due to time 5.020: "
        f"[CMS-concurrent-abortable-preclean: 0.100/0.400 secs]{TIMES} (concurrent mode failure): "
        "10240K->6144K(10240K), 0.1800000 secs] 18432K->6144K(19456K), [CMS Perm : 9K->9K(99K)] icms_dc=8 , "
        f"0.2000000 secs]{TIMES}",
        [(5.02, "Concurrent Abortable Preclean", 400, None, None),
         (5.2, "Pause Full (Promotion Failure) (Concurrent Mode Failure)", 200, 18, 6)]),
    "CMS, with a young collection inside its remark": (
        "CMS", f"1.000: [GC (CMS Final Remark) [YG occupancy: 8192 K (9216 K)]{HEAP_PRINTOUT}1.000: "
        "[GC (CMS Final Remark) 1.000: [ParNew: 8192K->1024K(9216K), 0.0029000 secs] 12288K->5120K(19456K), "
        f"0.0030000 secs]{TIMES}}}\n1.003: [Rescan (non-parallel) 1.003: [root rescan, 0.0010000 secs], 0.0020000 secs]"
        f"[1 CMS-remark: 4096K(10240K)] 5120K(19456K), 0.0100000 secs]{TIMES}",
        [(1.003, "Pause Young", 3, 12, 5), (1.01, "Pause Remark", 7, 5, 5)]),
    "CMS, with a remark inside its failure": (
        "CMS", "1.000: [GC 1.000: [ParNew: 8192K->8192K(9216K), 0.0000100 secs]1.000: [CMS (concurrent mode failure)"
        "[YG occupancy: 8192 K (9216 K)]1.010: [Rescan (parallel) , 0.0100000 secs]: 9216K->4096K(10240K), "
        "0.0490000 secs] 17408K->4096K(19456K), 0.0500000 secs]\n",
        [(1.05, "Pause Full (Concurrent Mode Failure)", 50, 17, 4)]),
    "CMS without details": (
        "CMS", "1.000: [GC 5120K(19456K), 0.0010000 secs]\n2.000: [ParNew 9216K->6144K(19456K), 0.0020000 secs]\n"
        "3.000: [GC 7168K(19456K), 0.0030000 secs]\n",
        [(1.001, "Pause Initial Mark", 1, 5, 5), (2.002, "Pause Young", 2, 9, 6), (3.003, "Pause Remark", 3, 7, 7)]),
    "G1, with decimal commas and a concurrent line inside": (
        "G1", "2024-01-01T10:00:00.000+0100: 1,000: [GC pause (G1 Evacuation Pause) (young)"
        "2024-01-01T10:00:00.001+0100: 1,001: [GC concurrent-root-region-scan-end, 0,0005000 secs]\n"
        " 1,001: [G1Ergonomics (CSet Construction) start choosing CSet, predicted base time: 2,55 ms]\n"
        " (initial-mark) (to-space exhausted), 0,0040000 secs]\n   [Parallel Time: 3,1 ms, GC Workers: 2]\n"
        "      [GC Worker Start (ms): Min: 1,0]\n1,004: [GC concurrent-mark-start]\n"
        f"   [Eden: 8192,0K(8192,0K)->0,0B(7168,0K) Survivors: 0,0B->1024,0K Heap: 0,5G(1,0G)->12,5M(1,0G)]\n{TIMES}"
        "2,000: [GC remark 2,000: [GC ref-proc, 0,0001000 secs], 0,0020000 secs]\n"
        "2,100: [GC cleanup 20M->15M(1024M), 0,0010000 secs]\n",
        [(1.001, "Concurrent Root Region Scan", 0.5, None, None),
         (1.004, "Pause Young (G1 Evacuation Pause) (Concurrent Start) (Evacuation Failure)", 4, 512, 12.5),
         (2.002, "Pause Remark", 2, None, None), (2.101, "Pause Cleanup", 1, 20, 15)]),
    "G1 of JDK 6": (
        "G1", "1.000: [GC pause (partial)1.002: , 0.00300000 secs]\n[GC concurrent-count-end, 0.0200000]\n"
        f"      [Update RS (ms):  0.0  0.1\n       Avg:   0.0, Max:   0.1]\n   [ 50M->40M(100M)]\n{TIMES}",
        [(None, "Concurrent Count", 20, None, None), (1.003, "Pause Young (Mixed)", 3, 50, 40)]),
    "Shenandoah, stamped as each step starts": (
        "Shenandoah", "1.000: [Pause Init Mark, 2.000 ms]\n1.002: [Concurrent marking 1G->2G(4G), 98.000 ms]\n"
        "1.100: [Pause Final MarkTotal Garbage: 900M\nImmediate Garbage: 9M, 3 regions (1% of total)\n"
        " 2G->1G(4G), 4.000 ms]\n",
        [(1.002, "Pause Init Mark", 2, None, None), (1.1, "Concurrent marking", 98, 1024, 2048),
         (1.104, "Pause Final Mark", 4, 2048, 1024)]),
    "Shenandoah, stamped at both ends": (
        "Shenandoah", "1.000: [Pause Degenerated GC (Mark), start]\n    Using 2 of 2 workers\n"
        "1.050: [Pause Degenerated GC (Mark) 60M->20M(64M), 50.000 ms]\n",
        [(1.05, "Pause Degenerated GC (Mark)", 50, 60, 20)]),
    "dates alone, and stopped time": (
        None, "1971-01-01T01:00:00.000+0100: [GC 9216K->1024K(20480K), 0.5000000 secs]\n"
        "Total time for which application threads were stopped: 0.5100000 seconds\n",
        [(365 * 86400 + 0.5, "Pause Young", 500, 9, 1), (None, "Stopped", 510, None, None)]),
}


def number(text, unit=1):
    return float(text) / unit if text else None


class Legacy(GclogCase):
    def test_each_quirk(self):
        for name, (collector, text, expected) in SAMPLES.items():
            with self.subTest(name):
                output, errors = self.gclog("--csv", self.write("gc.log", text))
                events = [(number(row["time_s"]), f"{row['name']} {row['detail']}".strip(), number(row["duration_ms"]),
                           number(row["heap_before_bytes"], 1 << 20), number(row["heap_after_bytes"], 1 << 20))
                          for row in csv.DictReader(output.splitlines())]
                self.assertEqual((events, errors), (expected, ""))
                self.assertEqual(self.figures(text)["collector"], collector)

    def test_figures(self):
        log = self.figures(HEADER + "".join(
            f"{second}.000: [GC (Metadata GC Threshold) [PSYoungGen: 8192K->1024K(9216K)] {before}K->{after}K(20480K), "
            f"0.1000000 secs]{TIMES}{second}.100: Total time for which application threads were stopped: 0.1010000 "
            "seconds, Stopping threads took: 0.0000200 seconds\n"
            for second, before, after in ((1, 8192, 3072), (3, 10240, 7168)))
            + "3.900: [Full GC (Ergonomics) [PSYoungGen: 1024K->0K(9216K)] [ParOldGen: 6144K->2048K(10240K)] "
            "7168K->2048K(20480K), [Metaspace: 3072K->2048K(9999K)], 0.1000000 secs]\n")
        self.assertEqual((log["collector"], log["version"], log["run_time_s"]), ("Parallel", "1.8.0_402", 4))
        self.assertEqual((log["running_percent"], log["heap"]["allocation_mb_per_s"]), (92.5, 15 / 4))
        self.assertEqual((log["safepoints"]["total_ms"], log["time_to_safepoint"]["max_ms"]), (202, 0.02))
        self.assertEqual(log["causes"], {"Metadata GC Threshold": 2, "Ergonomics": 1})
        self.assertEqual((log["generations"]["promoted_mb"], log["generations"]["young_max_mb"]), (6, 8))
        self.assertEqual(log["metaspace"], {"max_mb": 3, "last_mb": 2})

    def counts(self, *names):
        return [log["pauses"]["count"] for log in self.columns(*names)]

    def test_restarts(self):
        for text, expected in (
            (HEADER + young(1) + young(2) + HEADER + young(3), [2, 1]),
            (young(900) + young(901) + young(1), [2, 1]),
            (young(900, "2024-01-02T00:00:00.000+0000: ") + young(1, "2024-01-01T00:00:00.000+0000: "), [2]),
            (young(9) + "[0.1s][info][gc] Using G1\n[0.2s][info][gc] GC(0) Pause Young 1.000ms\n", [1, 1]),
        ):
            self.assertEqual(self.counts(self.write("gc.log", text)), expected, text)

    def test_a_rotated_set(self):
        names = [self.write(name, f"2024-01-01 10:00:00 GC log file created {name}\n{HEADER}{young(at)}{young(at + 1)}")
                 for name, at in (("gc.log.0", 30), ("gc.log.1.current", 40), ("gc.log.2", 20))]
        [log] = self.columns(*names)
        self.assertEqual((log["log"], log["pauses"]["count"], log["run_time_s"]), ("gc.log", 6, 21.01))

    def test_a_collection_that_never_closes_is_reported_unless_it_is_the_last(self):
        text = young(1) + young(2)[:50] + "\n" + young(3) + young(4)[:50]
        output, errors = self.gclog("--json", self.write("gc.log", text))
        self.assertIn(f"1 line looks like a GC event but was not understood; the first is: {young(2)[:50]}\n", errors)
        self.assertIn('"count": 2', output)
