"""The JDK's debugger drives a hot loop while the collector runs without a pause. jshell needs it too."""

import re
import subprocess

from inspection import AGGRESSIVE, ENVIRONMENT, HERE, IMAGE, QUICK, SHENVM, ScratchTest, compile_java, started, succeed

SOURCE = HERE / "debuggee/Spin.java"
SESSION = """main in main, null
"dead but visible" 5 0.5 debuggee.Spin$Marker true
holds true
break in triple: int result = 3 * value; // triple
"changed" 6 0.5 debuggee.Spin$Marker true
step to triple: return result;
300
step to loop: watched = triple(garbage[0] & 7); // call
step to loop: mayFail();
step to mayFail: if (fails) {
42
java.lang.Integer.bitCount(int) from loop
watch in loop: watched = triple(garbage[0] & 7); // call int
exit of mayFail
""" + 2 * """\
mayFail: throw new IllegalStateException("asked for"); // throw
caught in loop: } catch (IllegalStateException caught) { // catch
""" + """break in loop: watched = triple(garbage[0] & 7); // call
waits true 1 true
contends true
enters true
unloads debuggee.Spin$Marker
caught other
caught third
limit 6
exit 0
"""


class DebuggerTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, "-g", *HERE.glob("debuggee/*.java"))

    def test_a_jdi_program(self):
        for flags in [], ["-XX:ShenandoahBarriers=lrb", "-Xbatch", *AGGRESSIVE], AGGRESSIVE:
            with self.subTest(flags):
                result = succeed(SHENVM, "-cp", self.scratch, "debuggee.Driver", SOURCE,
                                 self.scratch / "debuggee/Spin.class", SHENVM, *flags,
                                 "-cp", self.scratch, "debuggee.Spin")
                self.assertEqual((result.stdout, result.stderr), (SESSION, ""))

    def test_what_is_compiled_for_a_debugger_gives_the_same_results(self):
        agent = "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,quiet=y,address=127.0.0.1:0"
        words = ["-cp", self.scratch, "debuggee.Throws"]
        self.assert_same(succeed(SHENVM, agent, "-Xbatch", "-XX:OptimizeThreshold=1000", "-XX:+VerifyIR", *words),
                         succeed(SHENVM, "-Xint", *words))

    def test_jdb(self):
        with started("-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:0", *AGGRESSIVE,
                     "-cp", self.scratch, "debuggee.Spin") as vm:
            port = vm.first_line.split()[-1]
            with subprocess.Popen([IMAGE / "bin/jdb", QUICK, "-attach", f"127.0.0.1:{port}"], env=ENVIRONMENT,
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as jdb:
                for line, answer in [("stop in debuggee.Spin.triple", r"Breakpoint hit.*Spin.triple\(\).*\] $"),
                                     ("where", r"Spin.loop.*Spin.main"), ("up", r"main\[2\]"),
                                     ("locals", r'unused = "dead but visible"'),
                                     ("print debuggee.Spin.word()", '"first"'),
                                     ("clear debuggee.Spin.triple", "Removed"),
                                     ("set debuggee.Spin.isDone = true", r"= true"),
                                     ("cont", "The application (exited|has been disconnected)")]:
                    print(line, file=jdb.stdin, flush=True)
                    seen = ""
                    while not re.search(answer, seen, re.DOTALL):
                        letter = jdb.stdout.read(1)
                        self.assertTrue(letter, f"after '{line}': {seen}")
                        seen += letter
            self.assertEqual(vm.stdout.readline(), "limit 5\n")

    def test_jshell_with_its_default_engine(self):
        (self.scratch / "snippets.jsh").write_text(
            "int f() { return 6; }\nint g() { return 7 * f(); }\nSystem.out.println(g())\n"
            "int f() { return 2; }\nSystem.out.println(g() + System.getProperty(\"far\"))\n/exit\n")
        result = succeed(IMAGE / "bin/jshell", QUICK, "-R-Dfar=!", "-s", self.scratch / "snippets.jsh")
        self.assertEqual(result.stdout, "42\n14!\n")
