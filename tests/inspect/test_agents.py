"""Agents in Java and in C: our own, whose output must be OpenJDK's, and those that test suites depend on."""

import unittest
import zipfile

from inspection import AGGRESSIVE, HERE, JARS, JAVA, JDK, RELEASE, SHENVM, ScratchTest, compile_java, run, succeed

LIBRARIES = [JARS / f"{name}.jar" for name in ("asm", "asm-tree", "asm-commons", "asm-analysis", "objenesis",
                                               "mockito-core", "byte-buddy", "byte-buddy-agent", "org.jacoco.core",
                                               "aspectjweaver")]
MANIFEST = """Premain-Class: agents.Agent
Agent-Class: agents.Agent
Launcher-Agent-Class: agents.Agent
Main-Class: agents.Attach
Class-Path: classes/ /usr/share/java/asm.jar /usr/share/java/asm-tree.jar
Can-Redefine-Classes: true
Can-Retransform-Classes: true
"""
ASPECTS = """<aspectj><aspects><aspect name="agents.Tracing"/></aspects>
<weaver options="-nowarn"><include within="agents.*"/></weaver></aspectj>"""
OLD_SOURCES = ["Covered", "Mocks", "Tracing"]
SELF_ATTACH = "-Djdk.attach.allowAttachSelf"


class AgentsTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.classes, cls.agent, cls.probe = (cls.scratch / name for name in ("classes", "agent.jar", "probe.jar"))
        cls.path = ["-cp", ":".join(map(str, [cls.classes, *LIBRARIES]))]
        compile_java(cls.classes, "--release", "17", *cls.path, *HERE.glob("agents/*.java"), HERE / "boot/Probe.java")
        with zipfile.ZipFile(cls.agent, "w") as jar:
            jar.writestr("META-INF/MANIFEST.MF", MANIFEST)
        with zipfile.ZipFile(cls.probe, "w") as jar:
            jar.write(cls.classes / "boot/Probe.class", "boot/Probe.class")

    def for_old_tools(self, name, files):
        """The class path, after a folder of these files. Debian's tools read only old class files."""
        folder = self.scratch / name
        for path, text in files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text)
        compile_java(folder, "-g", "--release", "8", *self.path,
                     *(HERE / f"agents/{name}.java" for name in OLD_SOURCES))
        return folder, ["-cp", f"{folder}:{self.path[1]}"]

    def test_redefinition_and_retransformation(self):
        words = [f"-javaagent:{self.agent}=a=b", *self.path, "agents.Redefine", self.probe]
        expected = succeed(JAVA, "-Xshare:off", *words)
        self.assertIn("old private new3\n", expected.stdout)
        for flags in [], ["-Xint"], ["-Xbatch", "-XX:ShenandoahBarriers=lrb", *AGGRESSIVE]:
            with self.subTest(flags):
                self.assert_same(run(SHENVM, *flags, *words), expected)

    @unittest.skipUnless(RELEASE >= 21, "needs virtual threads")
    def test_redefinition_under_a_parked_virtual_thread(self):
        compile_java(self.classes, "-source", "17", "-target", "17", *self.path, HERE / "agents/jdk25/Parked.java")
        for flags in ["-Xint"], ["-Xbatch", "-XX:OptimizeThreshold=500", "-XX:CompileOnly=agents.*,*.LockSupport"]:
            result = succeed(SHENVM, *flags, f"-javaagent:{self.agent}=", *self.path, "agents.Parked")
            self.assertEqual(result.stdout.splitlines()[1:], ["first, then after 1.3", "after 1.3, then after 3000.3"])

    def test_reflection_after_a_redefinition(self):
        words = [f"-javaagent:{self.agent}=", *self.path, "agents.Annotated"]
        expected = succeed(JAVA, "-Xshare:off", *words)
        self.assertIn("on method, v2[1, 72623859790382850]FIELD", expected.stdout)
        self.assert_same(run(SHENVM, *words), expected)

    def test_an_intrinsic_gives_way_to_a_redefinition(self):
        self.assertEqual(succeed(SHENVM, "-Xbatch", "-XX:CompileOnly=agents.*", f"-javaagent:{self.agent}=", *self.path,
                                 "agents.Intrinsics").stdout.splitlines()[-1], "1000000 1000000")

    def compile_agent(self, source, name):
        library = self.scratch / f"lib{name}.so"
        succeed("gcc", "-shared", "-fPIC", "-Wall", "-Wextra", "-Werror", f"-I{JDK}/include", f"-I{JDK}/include/linux",
                HERE / source, "-o", library)
        return library

    @unittest.skipUnless(RELEASE >= 21, "needs virtual threads")
    def test_suspending_all_virtual_threads(self):
        compile_java(self.classes, HERE / "agents/jdk25/Held.java")
        result = succeed(SHENVM, f"-agentpath:{self.compile_agent('agents/jdk25/held.c', 'held')}=x",
                         "-Djdk.virtualThreadScheduler.parallelism=2", *self.path, "agents.Held")
        self.assertEqual(result.stdout, "0\ntrue false 0\ntrue\n")

    def test_ten_thousand_redefinitions_leave_memory_flat(self):
        result = succeed(SHENVM, "-Xms16m", "-Xmx16m", "-XX:+AlwaysPreTouch", f"-javaagent:{self.agent}", *self.path,
                         "-XX:CompileOnly=agents.Churn*", "agents.Churn", 10_000)
        # One version of the class takes more than 2 KB.
        self.assertLess(int(result.stdout.splitlines()[-1]), 2000)

    def test_loading_by_attach_and_by_the_launcher(self):
        result = succeed(SHENVM, SELF_ATTACH, *self.path, "agents.Attach", self.agent)
        self.assertEqual(result.stdout, "agentmain late\nafter\n")
        self.assertEqual(succeed(SHENVM, "-jar", self.agent).stdout, "agentmain \nafter\n")

    def test_a_native_agent(self):
        library = self.compile_agent("agents/native.c", "probe")
        words = [*self.path, "agents.Covered"]
        expected = succeed(JAVA, f"-agentpath:{library}=x,y", *words)
        self.assertIn("1 tagged", expected.stdout)
        self.assert_same(run(SHENVM, f"-agentpath:{library}=x,y", *words), expected)
        self.assert_same(run(SHENVM, "-agentlib:probe=x,y", *words, LD_LIBRARY_PATH=str(self.scratch)), expected)
        raced = succeed(SHENVM, f"-agentpath:{library}=", *self.path, "agents.Race")
        self.assertRegex(raced.stdout, r"\nprepared\n(\d+\n){2}death")
        for option, cause in [(f"-agentpath:{library}=fail", "failed to init"), ("-agentlib:absent", "libabsent.so"),
                              ("-agentlib:zip", "Agent_OnLoad"), ("-javaagent:absent.jar", "absent.jar")]:
            result = run(SHENVM, option, *words)
            self.assertEqual(result.returncode, 1)
            self.assertIn(cause, result.stdout + result.stderr)

    def test_mockitos_inline_mocks(self):
        _, path = self.for_old_tools("mocks", {"mockito-extensions/org.mockito.plugins.MockMaker": "mock-maker-inline"})
        result = succeed(SHENVM, SELF_ATTACH, "-Dnet.bytebuddy.experimental=true", *path, "agents.Mocks")
        self.assertEqual(result.stdout, "600000\n42 0 9 600000\ntrue\n")

    def test_jacoco(self):
        folder, path = self.for_old_tools("coverage", {})
        agent = zipfile.ZipFile(JARS / "org.jacoco.agent.jar").extract("jacocoagent.jar", folder)
        succeed(SHENVM, f"-javaagent:{agent}=destfile={folder}/run.exec,includes=agents.*", *path, "agents.Covered")
        report = succeed(SHENVM, *path, "agents.Coverage", folder / "run.exec", folder / "agents/Covered.class")
        self.assertEqual(report.stdout, "<init> 0/1 0/0\nsign 2/3 1/2\nunused 0/2 0/0\nmain 2/2 0/0\n")

    def test_aspectjs_weaver(self):
        _, path = self.for_old_tools("woven", {"META-INF/aop.xml": ASPECTS})
        result = succeed(SHENVM, f"-javaagent:{JARS}/aspectjweaver.jar", "--add-opens=java.base/java.lang=ALL-UNNAMED",
                         *path, "agents.Covered")
        self.assertEqual(result.stdout, "11\n", result.stderr)
