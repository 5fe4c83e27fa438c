"""What the VM says about itself: the management beans, thread dumps, and faults that a program survives."""

import re
import signal
import subprocess
import threading

from support import ENVIRONMENT, JAVA, ROOT, SHENVM, ScratchTest, compile_java, run, succeed


def read_until(stream, start):
    text = ""
    for line in stream:
        text += line
        if line.startswith(start):
            break
    return text


class DiagnosticsTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, *ROOT.glob("tests/launcher/app/*.java"))

    def test_beans_agree_with_hotspot(self):
        program = "-Xmx128m", "-XX:+UseShenandoahGC", "-cp", self.scratch, "app.Beans"
        expected = succeed(JAVA, *program)
        self.assertNotIn("false", re.sub(r"classes .*|flag .*", "", expected.stdout))
        for model in "brooks", "lrb":
            with self.subTest(model):
                self.assert_same(run(SHENVM, f"-XX:ShenandoahBarriers={model}", *program), expected)

    def dump_and_terminate(self, *options):
        with subprocess.Popen([SHENVM, *options, "-cp", self.scratch, "app.Stuck"], env=ENVIRONMENT, text=True,
                              stdout=subprocess.PIPE) as process:
            watchdog = threading.Timer(60, process.kill)
            watchdog.start()
            read_until(process.stdout, "stuck")
            process.send_signal(signal.SIGQUIT)
            dump = read_until(process.stdout, "Heap")
            process.terminate()
            rest = process.stdout.read()
            watchdog.cancel()
        self.assertEqual(process.returncode, 128 + signal.SIGTERM)
        self.assertIn("hook ran", rest)
        return dump

    def test_thread_dump(self):
        dump = self.dump_and_terminate("-Xmx64m", "-XX:ShenandoahGCHeuristics=aggressive", "-XX:+ShenandoahVerify")
        stacks = {stack.split('"')[1]: stack for stack in dump.split("\n\n") if re.match(r'"[^"]*" #\d+ ', stack)}
        self.assertRegex(stacks["first"], r"daemon .*\n   java.lang.Thread.State: BLOCKED \(on object monitor\)\n"
                                          r"\tat app.Stuck.enter\(Stuck.java:\d+\)\n\t- waiting to lock <\w+> \(a \[I\)\n")
        wanted = re.search(r"waiting to lock (<\w+>)", stacks["first"])[1]
        self.assertRegex(stacks["second"], rf"\tat app.Stuck.holding\(Stuck.java:\d+\)\n\t- locked {wanted}")
        self.assertRegex(stacks["waiter"], r"Object.wait0?\(Native Method\)\n\t- waiting on <\w+> \(a app.Stuck\)")
        self.assertRegex(stacks["third"], r"parking to wait for .*ReentrantLock\$NonfairSync")
        self.assertIn("app.Stuck.main", stacks["main"])
        self.assertEqual(set(re.findall(r'"(\w+)":\n.*\n  which is held by "(\w+)"', dump)),
                         {("first", "second"), ("second", "first"), ("third", "locker"), ("locker", "third")})
        self.assertIn("Found 2 deadlocks.", dump)

    def test_a_mapped_file_that_is_cut_short(self):
        for engine in ("-Xint", "-Xcomp"):
            result = succeed(SHENVM, engine, "-cp", self.scratch, "app.CutFile", self.scratch / "mapped")
            self.assertEqual(result.stdout, "a fault occurred in an unsafe memory access operation\n" * 4)
