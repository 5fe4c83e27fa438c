"""Runs the same native code on shenvm and on HotSpot: a library that uses every JNI function, and an embedding program."""

import re
import signal
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "launcher"))
from support import IMAGE, IS_JDK_25, JAVA, JDK, ROOT, SHENVM, ScratchTest, compile_java, run, succeed  # noqa: E402

HERE = Path(__file__).parent
LIBRARY_SOURCES = [*sorted(HERE.glob("library/*.c")), HERE / f"library/jdk{25 if IS_JDK_25 else 17}/functions.c"]
CC = ["gcc", "-Wall", "-Wextra", "-Werror", "-pthread", f"-I{ROOT}", f"-I{IMAGE}/include", f"-I{IMAGE}/include/linux"]


class JniTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, *HERE.glob("*.java"))
        succeed(*CC, "-shared", "-fPIC", *LIBRARY_SOURCES, "-o", cls.scratch / "libprobe.so")
        cls.probe = ["--enable-native-access=ALL-UNNAMED", "-cp", cls.scratch, f"-Djava.library.path={cls.scratch}",
                     "Probe"]
        cls.expected = succeed(JAVA, *cls.probe)

    def test_the_library_uses_every_function(self):
        table = (IMAGE / "include/jni.h").read_text().split("struct JNINativeInterface_ {")[1].split("};")[0]
        functions = set(re.findall(r"JNICALL \*\s*(\w+)", table))
        used = set(re.findall(r"\(\*env\)->\s*(\w+)", succeed(*CC, "-E", "-P", *LIBRARY_SOURCES).stdout))
        self.assertEqual(len(functions), 232 if IS_JDK_25 else 230)
        self.assertEqual(functions - used, set())

    def test_functions_act_as_in_hotspot(self):
        for engine in "-Xint", "-Xmixed", "-Xcomp":
            with self.subTest(engine):
                self.assert_same(run(SHENVM, engine, *self.probe), self.expected)

    def test_functions_while_objects_move(self):
        for model in "brooks", "lrb":
            with self.subTest(model):
                self.assert_same(run(SHENVM, "-Xmx64m", "-XX:ShenandoahGCHeuristics=aggressive", "-XX:+ShenandoahVerify",
                                     "-Xbatch", f"-XX:ShenandoahBarriers={model}", *self.probe), self.expected)

    def test_a_referent_read_as_a_field_is_kept_alive(self):
        for model in "brooks", "lrb":
            result = succeed(SHENVM, "-Xmx64m", f"-XX:ShenandoahBarriers={model}", *self.probe, "referents")
            self.assertEqual(result.stdout, "0 lost\n")

    def test_embedding(self):
        program = self.scratch / "embed"
        succeed(*CC, HERE / "embed.c", f"-L{JDK}/lib/server", "-ljvm", "-o", program)
        for ending, last_line in ("-Dexit=false", "vms == 0 = 1\n"), ("-Dexit=true", "exit hook 7\n"):
            with self.subTest(ending):
                command = [program, f"-Djava.class.path={self.scratch}", "-Dgreeting=hello", ending]
                actual = run(*command, LD_LIBRARY_PATH=f"{IMAGE}/lib/server")
                self.assert_same(actual, run(*command, LD_LIBRARY_PATH=f"{JDK}/lib/server"))
                self.assertTrue(actual.stdout.endswith(last_line))
        for size in "512", "hard":
            with self.subTest(f"the first thread overflows its stack under ulimit -s {size}"):
                limited = ["bash", "-c", f'ulimit -s {size} && exec "$@"', "-"]
                self.assert_same(run(*limited, *command, LD_LIBRARY_PATH=f"{IMAGE}/lib/server"), actual)

    def assert_crash(self, result, number, method):
        self.assertEqual(result.returncode, -number, result.stderr)
        self.assertIn(f"# shenvm crashed with {number.name}", result.stderr)
        self.assertIn('Thread: "main", in native code', result.stderr)
        self.assertRegex(result.stderr, r"GC phase: \w+")
        self.assertRegex(result.stderr, rf"\tat Probe.{method}\(Native Method\)\n\tat Probe.main\(Probe.java:\d+\)")

    def test_a_fault_gets_a_crash_report(self):
        result = run(SHENVM, f"-XX:ErrorFile={self.scratch}/crash%p.log", "-Dpassword=secret", *self.probe, "fault")
        self.assert_crash(result, signal.SIGSEGV, "fault")
        self.assertIn("Fault address: 0x10\n", result.stderr)
        self.assertRegex(result.stderr, r"Instruction: .*libprobe.so\+0x\w+ Java_Probe_fault")
        self.assertNotIn("secret", result.stderr)
        [file] = self.scratch.glob("crash[0-9]*.log")
        self.assertEqual(file.read_text(), result.stderr)

    def test_a_native_stack_overflow_gets_a_crash_report(self):
        result = run(SHENVM, *self.probe, "overflow")
        self.assert_crash(result, signal.SIGSEGV, "overflow")
        self.assertIn("native stack has overflowed", result.stderr)

    def test_fatal_error(self):
        result = run(SHENVM, *self.probe, "giveUp")
        self.assert_crash(result, signal.SIGABRT, "giveUp")
        self.assertIn("FATAL ERROR in native method: on purpose", result.stderr)
