"""What -Xlog says of the time that the program's threads lose, and which cores the collector leaves to them."""

import json
import os
import re
import subprocess
import unittest

from support import ENVIRONMENT, IMAGE, ROOT, SHENVM, ScratchTest, compile_java, succeed


class StallTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, ROOT / "tests/launcher/stalls/Stalls.java")

    def test_a_wait_for_an_initialiser_is_logged_and_counted(self):
        succeed(SHENVM, "-Xlog:gc,gc+stall,gc+stats:wait.log", "Stalls", "initializer", cwd=self.scratch)
        log = (self.scratch / "wait.log").read_text()
        self.assertRegex(log, r"Class initialiser stall \(main\) \d+\.\d{3}ms")
        self.assertRegex(log, r"Mutator awaiting initialiser += .*\(max = +[1-9]\d{4,} us")
        [summary] = json.loads(succeed(IMAGE / "bin/shenvm-gclog", "--json", self.scratch / "wait.log").stdout)
        self.assertEqual(summary["other_stalls"]["count"], log.count(" stall ("))

    def test_the_work_of_barriers_is_counted(self):
        command = [SHENVM, "-Xmx64m", "-XX:ShenandoahGCHeuristics=aggressive", "-Xlog:gc,gc+stats", "Stalls", "work"]
        with subprocess.Popen(command, cwd=self.scratch, env=ENVIRONMENT, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              text=True) as vm:
            try:
                self.assertTrue(any("GC(300)" in line for line in vm.stdout))
                output, _ = vm.communicate("\n", timeout=120)
            finally:
                vm.kill()
        self.assertLessEqual({"catching up", "copying in barrier", "in bulk barrier", "with full mark buffer",
                              "preparing memory", "waking from pause"}, set(re.findall(r"Mutator (.*?) +=", output)))

    def core_counts(self, *flags, cores):
        output = succeed("taskset", "-c", ",".join(map(str, cores)), SHENVM, "-Xmx256m",
                         "-XX:ShenandoahGiveWayLoad=1000000", *flags, "Stalls", "cores", cwd=self.scratch).stdout
        return [bin(int(mask.replace(",", ""), 16)).count("1") for mask in output.split()]

    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "needs two cores")
    def test_the_collector_avoids_a_core_until_a_thread_waits_for_it(self):
        cores = sorted(os.sched_getaffinity(0))[:2]
        self.assertEqual(self.core_counts(cores=cores), [1, 2])
        self.assertEqual(self.core_counts("-XX:-ShenandoahGiveWay", cores=cores), [2, 2])
        self.assertEqual(self.core_counts("-XX:ShenandoahGiveWayLoad=0", cores=cores), [2, 2])
        self.assertEqual(self.core_counts(cores=cores[:1]), [1, 1])
