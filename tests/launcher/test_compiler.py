"""The compiler's flags: what they print, and what they let it compile."""

import re
import subprocess
from pathlib import Path

from support import ENVIRONMENT, ROOT, SHENVM, ScratchTest, compile_java, succeed

RESULT = "changes 200000 -1\n"
# Each case first runs once the method has been optimised, and needs a class that is not loaded.
PHASE_COUNT = 110
PHASES = f"""public class Phases {{
{"".join(f"static class K{n} {{ static int f() {{ return {n}; }} }}" for n in range(PHASE_COUNT))}
static int step(int phase) {{
switch (phase) {{ {"".join(f"case {n}: return K{n}.f();" for n in range(PHASE_COUNT))} default: return -1; }} }}
public static void main(String[] arguments) {{
for (int phase = 0; phase <= {PHASE_COUNT}; phase++) for (int i = 0; i < 50_000; i++) step(phase); }} }}"""


class CompilerTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        phases = cls.scratch / "Phases.java"
        phases.write_text(PHASES)
        compile_java(cls.scratch, phases,
                     *(ROOT / f"tests/launcher/app/{name}.java" for name in ("Hot", "Finals", "Strangers", "Guessed")))

    def output(self, *flags):
        text = succeed(SHENVM, "-Xbatch", *flags, "-cp", self.scratch, "app.Hot").stdout
        self.assertIn(RESULT, text)
        return text

    def events(self, *flags):
        """The level, the name and any remark of each line of -XX:+PrintCompilation."""
        pattern = r"^ *\d+ +\d+ [ %][ s][ !] +([14]) +(\S+(?: @ \d+)?) \(\d+ bytes\) *(.*)$"
        return re.findall(pattern, self.output("-XX:+PrintCompilation", *flags), re.MULTILINE)

    def test_a_method_climbs_the_levels_and_falls_at_a_new_path(self):
        events = self.events("-XX:CompileOnly=app.Hot::touch")
        self.assertEqual([(level, re.sub(r" @ \d+", "", remark)) for level, _, remark in events],
                         [("1", ""), ("4", ""), ("1", "made not entrant: replaced"),
                          ("4", "made not entrant: unreached in app.Hot::touch")])

    def test_a_method_is_optimised_however_often_it_was_discarded(self):
        lines = succeed(SHENVM, "-Xbatch", "-XX:-TieredCompilation", "-XX:CompileThreshold=10", "-XX:+PrintCompilation",
                        "-XX:CompileOnly=Phases::step", "-cp", self.scratch, "Phases").stdout.splitlines()
        self.assertGreater(sum("made not entrant" in line for line in lines), 100)
        self.assertRegex(lines[-2], "unreached")  # the default case was compiled blind, and has become hot
        self.assertRegex(lines[-1], r" 4 +Phases::step \(\d+ bytes\)$")

    def test_the_frequent_receiver_is_inlined_whatever_came_before(self):
        text = succeed(SHENVM, "-Xbatch", "-XX:+PrintInlining", "-cp", self.scratch,
                       "-XX:CompileOnly=app.Strangers::ask,app.Strangers::last", "app.Strangers").stdout
        self.assertEqual(re.findall(r"app/Strangers\.(first|second) .* inlined", text), ["first", "second"])

    def lowered_guess(self, method):
        text = succeed(SHENVM, "-Xbatch", "-XX:-TieredCompilation", f"-XX:PrintIR=Guessed.{method}",
                       f"-XX:CompileOnly=app.Guessed::{method}", "-cp", self.scratch, "app.Guessed").stdout
        self.assertIn("950000\n", text)
        return text.split("after lower")[-1].split("----")[0]

    def test_the_roots_of_a_guessed_class_are_read_only_behind_its_test(self):
        before, after = self.lowered_guess("readStatic").split("guard type_profile")
        self.assertNotRegex(before, r"load object \[\d+L")
        self.assertRegex(after, r"load object \[\d+L")

    def test_the_frame_keeps_the_code_of_a_handle_that_may_outlive_its_class(self):
        graph = self.lowered_guess("callHandle")
        self.assertIn("keep_alive", graph)
        self.assertIn("return 7", graph)

    def test_a_long_loop_is_replaced_unless_that_is_forbidden(self):
        self.assertRegex(self.events("-XX:CompileOnly=app/Hot.main")[0][1], r"app.Hot::main @ \d+")
        self.assertEqual(self.events("-XX:CompileOnly=app/Hot.main", "-XX:-UseOnStackReplacement"), [])

    def test_the_levels_can_be_chosen(self):
        for flag, levels in [("-XX:TieredStopAtLevel=0", set()), ("-XX:-UseCompiler", set()),
                             ("-XX:TieredStopAtLevel=1", {"1"}), ("-XX:-TieredCompilation", {"4"})]:
            self.assertEqual({level for level, _, _ in self.events(flag)}, levels, flag)

    def test_compilations_can_be_bisected(self):
        names = [name for _, name, _ in self.events("-XX:CompileExclude=java.*,jdk.*,sun.*,*::main")]
        self.assertEqual(set(names), {"app.Hot::touch"})
        self.assertEqual(len([event for event in self.events("-XX:CIStart=3", "-XX:CIStop=5") if not event[2]]), 2)

    def test_the_listing_names_the_barriers_of_each_model(self):
        expected = {"brooks": {"read", "write", "SATB", "store value", "acmp", "CAS", "card"},
                    "lrb": {"load reference", "SATB", "CAS", "card"}}
        for model, barriers in expected.items():
            listing = self.output("-XX:+PrintAssembly", "-XX:CompileOnly=app.Hot::touch",
                                  f"-XX:ShenandoahBarriers={model}")
            self.assertIn("lock cmpxchg", listing)
            labels = re.findall(r"; ([\w ]+) barriers?", listing)
            self.assertEqual({name for label in labels for name in label.split(" and ")}, barriers)

    def finals_output(self, method, *flags):
        return succeed(SHENVM, "-Xbatch", "-XX:-TieredCompilation", f"-XX:CompileOnly=app.Finals::{method}", *flags,
                       "-cp", self.scratch, "app.Finals").stdout

    def test_constants_and_final_fields_that_nobody_saw_unset_need_no_barrier(self):
        for model, method, barriers in [("brooks", "constant", []), ("lrb", "constant", []), ("brooks", "discreet", []),
                                        ("brooks", "leaky", ["read"]), ("brooks", "heir", ["read"])]:
            listing = self.finals_output(method, "-XX:+PrintAssembly", f"-XX:ShenandoahBarriers={model}")
            self.assertIn("ret", listing)
            self.assertEqual(re.findall(r"; ([\w ]+) barrier", listing), barriers, method)

    def test_the_statistics_count_each_barrier_under_its_rule(self):
        def reads_by_rule(method, *flags):
            rows = re.findall(r"^  ([a-z ]+?) +(\d+)(?: +\d+){6}$",
                              self.finals_output(method, "-XX:+PrintBarrierStatistics", *flags), re.MULTILINE)
            return {rule: int(count) for rule, count in rows if count != "0"}

        self.assertEqual(reads_by_rule("leaky"), {"emitted": 1})
        self.assertEqual(reads_by_rule("constant"), {"constant": 1})
        self.assertEqual(reads_by_rule("discreet"), {"same in all copies": 1})
        self.assertEqual(reads_by_rule("discreet", "-XX:-ShenandoahOptimizeBarriers"), {"emitted": 1})

    def test_reflection_discards_code_that_trusts_a_final_field(self):
        self.assertIn("made not entrant: final fields may change",
                      self.finals_output("discreet", "-XX:+PrintCompilation"))

    def test_perf_is_told_the_names(self):
        command = [SHENVM, "-Xbatch", "-XX:+PerfMap", "-cp", self.scratch, "app.Hot"]
        with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as process:
            self.assertEqual(process.stdout.read(), RESULT)
        names = Path(f"/tmp/perf-{process.pid}.map")
        self.addCleanup(names.unlink)
        self.assertRegex(names.read_text(), r"(?m)^[0-9a-f]+ [0-9a-f]+ app.Hot::touch \[4\]$")

    def test_a_full_code_cache_only_stops_compilation(self):
        listing = succeed(SHENVM, "-Xcomp", "-XX:ReservedCodeCacheSize=1m", "-XX:+PrintCompilation",
                          "-m", "jdk.compiler/com.sun.tools.javac.Main", "-d", self.scratch / "again",
                          ROOT / "tests/launcher/app/Hot.java").stdout
        self.assertIn("COMPILE SKIPPED: the code cache is full", listing)
        self.assertTrue((self.scratch / "again/app/Hot.class").exists())
