"""What only the image on JDK 25 does, and how the other image and the build answer for it."""

import json
import re
import unittest

from support import IS_JDK_25, JAVA, ROOT, SHENVM, ScratchTest, compile_java, run, succeed

SOURCES = {
    "Compact": 'String greeting = "hello"; void main(String[] words) { IO.println(greeting + " " + words[0]); }',
    "Finalized": """class Finalized { static volatile boolean ran;
        @SuppressWarnings("removal") protected void finalize() { ran = true; }
        @SuppressWarnings("removal") static void main() {
            new Finalized(); System.gc(); System.runFinalization(); IO.println(ran); } }""",
    "Restricted": """void main() { try { java.lang.foreign.MemorySegment.NULL.reinterpret(1); }
        catch (IllegalCallerException refusal) { IO.println("refused"); } }""",
    "Endless": """int down() { Thread.yield(); return down() + 1; }
        void main() throws Exception { Thread.startVirtualThread(() -> {
            try { down(); } catch (StackOverflowError error) { IO.println("overflowed"); } }).join(); }""",
    "Dump": """import com.sun.management.HotSpotDiagnosticMXBean;
        void main(String[] words) throws Exception {
            Thread thread = Thread.ofVirtual().name("parked").start(() -> LockSupport.park("blocker"));
            while (thread.getState() != Thread.State.WAITING) Thread.sleep(1);
            java.lang.management.ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                .dumpThreads(words[0], HotSpotDiagnosticMXBean.ThreadDumpFormat.JSON); }""",
}


@unittest.skipUnless(IS_JDK_25, "the image is on JDK 17")
class Java25Test(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for name, text in SOURCES.items():
            (cls.scratch / f"{name}.java").write_text(text)
        compile_java(cls.scratch, *cls.scratch.glob("*.java"))

    def both(self, *arguments):
        self.assert_same(run(SHENVM, *arguments, cwd=self.scratch), run(JAVA, *arguments, cwd=self.scratch))

    def test_a_compact_source_file(self):
        self.both("Compact", "class")
        self.both("Compact.java", "source")

    def test_previews(self):
        folder = self.scratch / "preview"
        folder.mkdir()
        (folder / "Preview.java").write_text("void main() { long wide = 300; IO.println(wide instanceof byte); }")
        compile_java(folder, "--enable-preview", "--release", "25", folder / "Preview.java")
        self.both("-cp", folder, "Preview")
        self.both("--enable-preview", "-cp", folder, "Preview")

    def test_options(self):
        self.both("--finalization=disabled", "Finalized")
        self.both("--illegal-native-access=deny", "Restricted")
        self.both("Restricted")
        self.assertIn("allow, warn, deny", run(SHENVM, "--illegal-native-access=maybe", "-version").stderr)
        self.assertIn("AOTCache", succeed(SHENVM, "-XX:AOTCache=none", "-version").stderr)

    def test_a_recursion_that_yields_overflows(self):
        self.assertEqual(succeed(SHENVM, "-Xss256k", "Endless", cwd=self.scratch).stdout, "overflowed\n")

    def test_a_dump_has_the_parked_threads(self):
        succeed(SHENVM, "Dump", self.scratch / "dump.json", cwd=self.scratch)
        containers = json.loads((self.scratch / "dump.json").read_text())["threadDump"]["threadContainers"]
        [parked] = [each for container in containers for each in container["threads"] if each["name"] == "parked"]
        self.assertEqual(parked["state"], "WAITING")
        self.assertIn("java.lang.String@", parked["parkBlocker"]["object"])
        self.assertTrue(any("LockSupport.park" in frame for frame in parked["stack"]))


class OtherReleasesTest(ScratchTest):
    def test_the_build_refuses_another_jdk_by_name(self):
        for version, name in ("21.0.4", "21"), ("1.8.0_402", "8"):
            (self.scratch / "release").write_text(f'JAVA_VERSION="{version}"\n')
            result = run("make", "-n", "-C", ROOT, f"JDK={self.scratch}")
            self.assertNotEqual(result.returncode, 0)
            self.assertRegex(result.stderr, f"{re.escape(str(self.scratch))} is JDK {name}, .* 17 or 25")
