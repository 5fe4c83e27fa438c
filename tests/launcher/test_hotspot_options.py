"""Whatever `java` starts with, shenvm starts with; and the options that change behaviour do so."""

import re
import signal

from support import IMAGE, IS_JDK_25, JAVA, ROOT, SHENVM, ScratchTest, compile_java, run, succeed

UNLOCK = "-XX:+UnlockDiagnosticVMOptions", "-XX:+UnlockExperimentalVMOptions"
FLAG_LINE = re.compile(r"^ *(\w+) (\w+) += (\S*) +\{[^}]+\} \{[^}]+\}$", re.MULTILINE)

# What the start scripts of well-known servers and tools pass.
SCRIPTS = {
    "Kafka": """-Xmx1G -Xms1G -server -XX:+UseG1GC -XX:MaxGCPauseMillis=20 -XX:InitiatingHeapOccupancyPercent=35
        -XX:+ExplicitGCInvokesConcurrent -XX:MaxInlineLevel=15 -Dcom.sun.management.jmxremote
        -Xlog:gc*:file=kafka-gc.log:time,tags:filecount=10,filesize=100M""",
    "Elasticsearch": """-Xshare:auto -XX:+UseG1GC -Xss1m -XX:-OmitStackTraceInFastThrow -XX:G1HeapRegionSize=4m
        -XX:+ShowCodeDetailsInExceptionMessages -XX:+HeapDumpOnOutOfMemoryError -XX:+ExitOnOutOfMemoryError
        -XX:HeapDumpPath=data -XX:ErrorFile=hs_err_pid%p.log -XX:MaxDirectMemorySize=536870912 -XX:G1ReservePercent=15
        -XX:+UnlockDiagnosticVMOptions -XX:G1NumCollectionsKeepPinned=10000000 -XX:ReplayDataFile=replay_pid%p.log
        -Xlog:gc*,gc+age=trace,safepoint:file=gc.log:utctime,level,pid,tags:filecount=32,filesize=64m""",
    "Cassandra": """-ea -da:net.openhft... -XX:+UseThreadPriorities -Xss256k -XX:+UseTLAB -XX:+ResizeTLAB -XX:+UseNUMA
        -XX:-UseBiasedLocking -XX:+PerfDisableSharedMem -XX:StringTableSize=1000003 -XX:+UseG1GC -Xmn200M
        -XX:+ParallelRefProcEnabled -XX:MaxTenuringThreshold=1 -XX:G1RSetUpdatingPauseTimePercent=5
        -XX:+UseCondCardMark -XX:CompileCommandFile=hotspot_compiler -XX:OnOutOfMemoryError=true
        -Xlog:gc=info,heap*=trace,age*=debug,safepoint=info,promotion*=trace:file=c.log:time,uptime,pid,tid,level""",
    "Tomcat": """-Dnop --add-opens=java.base/java.lang=ALL-UNNAMED -Xms512M -Xmx1024M -server -XX:+UseParallelGC
        --add-opens=java.rmi/sun.rmi.transport=ALL-UNNAMED""",
    "Gradle": "-XX:MaxMetaspaceSize=384m -XX:+HeapDumpOnOutOfMemoryError -Xms256m -Xmx512m -Dfile.encoding=UTF-8",
    "Minecraft": """-XX:+UseG1GC -XX:+ParallelRefProcEnabled -XX:MaxGCPauseMillis=200 -XX:+UnlockExperimentalVMOptions
        -XX:+DisableExplicitGC -XX:G1NewSizePercent=30 -XX:G1MaxNewSizePercent=40 -XX:G1HeapRegionSize=8M
        -XX:G1HeapWastePercent=5 -XX:G1MixedGCCountTarget=4 -XX:G1MixedGCLiveThresholdPercent=90 -XX:SurvivorRatio=32""",
}

OLD_OPTIONS = """-Xmaxf0.6 -Xminf0.3 -Xmaxjitcodesize64m -Xprof -Xfuture -Xdebug -Xnoagent -Xcheck:jni -native -debug -cs
    -checksource -noasyncgc -noclassgc -verify -verifyremote -noverify -verbose:jni -verbose:module -verbose:other -client
    --illegal-access=permit -XX:SuspendRetryCount=1 -XX:+TraceSuspendWaitFailures -XX:-CreateMinidumpOnCrash -Xss1k -Xss1m
    -XX:DefaultMaxRAMFraction=8 -XX:ErrorFile:=x -XX:ConcGCThreads=0 -XX:UseAVX=9 -XX:MaxInlineSize=1000000 -Xlog:jit:#1
    -XX:CompileThreshold=0 -XX:PerMethodRecompilationCutoff=-1 -XX:G1PeriodicGCInterval=0xffffffffffffffff"""
GONE_IN_25 = """-Xfuture -Xnoagent -cs -checksource -noasyncgc -XX:SuspendRetryCount=1 -XX:+TraceSuspendWaitFailures
    -XX:DefaultMaxRAMFraction=8 -XX:UseAVX=9 -XX:MaxRAMFraction=2 -XX:+ShenandoahIUBarrier"""


def known_to_java(words):
    return [word for word in words if not (IS_JDK_25 and word in GONE_IN_25.split())]


def spell(kind, name, value):
    return f"-XX:{'+' if value == 'true' else '-'}{name}" if kind == "bool" else f"-XX:{name}={value}"


class HotSpotOptionsTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, ROOT / "tests/launcher/app/Echo.java", ROOT / "tests/launcher/app/Limits.java")

    def shenvm(self, *words, **variables):
        return succeed(SHENVM, *words, cwd=self.scratch, **variables)

    def test_every_flag_of_hotspot_is_accepted_and_can_be_read(self):
        listing = succeed(JAVA, *UNLOCK, "-Xmx64m", "-XX:+UseShenandoahGC", "-XX:+PrintFlagsFinal", "-version").stdout
        flags = [flag for flag in FLAG_LINE.findall(listing) if flag[1] != "PrintFlagsFinal"]
        self.assertGreater(len(flags), 800)
        result = self.shenvm(*(spell(*flag) for flag in flags), "app.Limits", *(name for _, name, _ in flags))
        self.assertEqual(len(result.stdout.splitlines()), len(flags))
        self.assertNotIn("=unknown", result.stdout)
        self.assertRegex(result.stderr, r"\Ashenvm warning: ignoring .*-XX:NewRatio=2 .*, which have no effect here\n\Z")

    def test_the_defaults_are_hotspots(self):
        expected = {name: value for _, name, value in FLAG_LINE.findall(succeed(JAVA, "-XX:+PrintFlagsInitial").stdout)}
        ignored = "\n".join(line for line in self.shenvm("-XX:+PrintFlagsInitial").stdout.splitlines() if "{ignored}" in line)
        numbers = {name: value for kind, name, value in FLAG_LINE.findall(ignored) if kind == "intx" and name in expected}
        self.assertGreater(len(numbers), 200)
        self.assertEqual(numbers, {name: expected[name] for name in numbers})

    def test_every_flag_of_the_first_release_is_accepted(self):
        words = (ROOT / "tests/launcher/flags-0.1.0.txt").read_text().partition("\n")[2].split()
        self.assertGreater(len(words), 300)
        self.assertEqual(self.shenvm(*(f"-XX:{word}" for word in words), "app.Echo", "runs").stdout, "[runs]\n")

    def test_start_scripts(self):
        for name, line in SCRIPTS.items():
            with self.subTest(name):
                result = self.shenvm(*line.split(), "app.Echo", "runs")
                self.assertEqual(result.stdout, "[runs]\n")
                self.assertRegex(result.stderr, r"\A(.*GC; Shenandoah runs instead.*\n)?(.* no effect here\n)?\Z")
                self.assertEqual("Shenandoah runs" in result.stderr, name != "Gradle")

    def test_old_and_odd_options(self):
        for java, words in (JAVA, known_to_java(OLD_OPTIONS.split())), (SHENVM, OLD_OPTIONS.split()):
            succeed(java, *words, "-version", cwd=self.scratch)
            succeed(java, "--bogus", "-XX:+IgnoreUnrecognizedVMOptions", "-version")
        for option in "-fullversion", "--full-version":
            self.assert_same(run(SHENVM, option), run(JAVA, option))
        self.assertRegex(self.shenvm("-Xinternalversion").stdout, r"\Ashenvm \(\d.*\n\Z")
        self.assertIn("no class-data archive", succeed(IMAGE / "bin/java", "-Xshare:dump").stderr)
        self.assertIn("interpreted mode", self.shenvm("-Djava.compiler=NONE", "--version").stdout)
        self.assertEqual(self.shenvm("-mx64m", "-ms8m", "-ss2m", "app.Echo", "heap", "options").stdout,
                         "64\n[-Xmx64m, -Xms8m, -Xss2m]\n")

    def test_every_log_tag(self):
        tags = re.search(r"Available log tags:\n (.*)", succeed(JAVA, "-Xlog:help").stdout)[1].split(", ")
        self.shenvm(f"-Xlog:{','.join(tag + '*=off' for tag in tags)}", "-version")

    def test_warnings(self):
        for options, expected in (
                ("-XX:+UseShenandoahGC -XX:+UseG1GC -XX:-UseG1GC -XX:ObjectAlignmentInBytes=8", ""),
                ("-Xmn1g -XX:+UseZGC -XX:-PrintWarnings", ""),
                ("-Xmn1g", "ignoring -Xmn1g, which has no effect here\n"),
                ("-Xlog:jit -XX:+UseSerialGC -XX:ShenandoahGCMode=passive -XX:+ShenandoahPacing",
                 "ignoring -XX:+UseSerialGC; Shenandoah runs instead, as it is the only collector\n"
                 "ignoring -Xlog:jit -XX:+ShenandoahPacing, which have no effect here\n")):
            self.assertEqual(self.shenvm(*options.split(), "app.Echo").stderr.replace("shenvm warning: ", ""), expected)

    def test_programs_read_the_truth(self):
        names = "UseG1GC UseShenandoahGC ObjectAlignmentInBytes ThreadStackSize NewRatio MaxRAMPercentage MaxNewSize Bogus"
        result = self.shenvm("-XX:+UseG1GC", "-XX:ObjectAlignmentInBytes=16", "-Xss2m", "-XX:NewRatio=3", "app.Limits",
                             *names.split())
        self.assertEqual(re.findall("=(.*)", result.stdout), "false true 8 2048 3 25.0 -1 unknown".split())

    def test_files_of_options(self):
        (self.scratch / "flags").write_text("# a comment\r\nNewRatio=3 SurvivorRatio=3 # more\n+UseNUMA 'LogFile=a #b'\n")
        (self.scratch / "options").write_text("-XX:Flags=flags\n-XX:SurvivorRatio=4")
        words = "-XX:VMOptionsFile=options", "app.Limits", "NewRatio", "SurvivorRatio"
        self.assertEqual(self.shenvm(*words).stdout, "NewRatio=3\nSurvivorRatio=4\n")
        self.assertEqual(self.shenvm(*words[:2], "LogFile", "UseNUMA").stdout, "LogFile=a #b\nUseNUMA=true\n")

    def test_the_old_log_options_make_one_output(self):
        self.assertEqual(self.shenvm("-XX:+PrintGCDetails", "-Xloggc:old:gc.log", "app.Echo", "collect").stdout, "")
        self.assertIn("[gc,start", (self.scratch / "old:gc.log").read_text())

    def test_the_old_log_options_keep_the_decorators(self):
        for old in "-XX:+PrintGC", "-XX:+PrintGCDetails", "-verbose:gc":
            self.assertRegex(self.shenvm("-Xlog:gc::level", old, "app.Echo").stdout, r"(?m)^\[info\] Using Shenandoah$")

    def test_shenandoahs_flags_do_not_stop_what_java_runs_on_another_collector(self):
        for collector, tuning in (("", "-XX:+ShenandoahIUBarrier"),
                                  ("-XX:+UseG1GC", "-XX:ShenandoahGCMode=iu -XX:+ShenandoahSATBBarrier"),
                                  ("-XX:+UseG1GC", "-XX:ShenandoahRegionSize=1m -XX:ShenandoahRegionSize=1g"),
                                  ("-XX:+UseSerialGC -XX:ParallelGCThreads=2", "-XX:ConcGCThreads=4")):
            words = *UNLOCK, "-XX:MaxRAM=1g", "-XX:MaxRAMFraction=2", *tuning.split(), *collector.split()
            succeed(JAVA, *known_to_java(words), "-version")
            result = self.shenvm(*words, "app.Limits", "ShenandoahGCMode", "MaxHeapSize")
            self.assertEqual(result.stdout, f"ShenandoahGCMode=generational\nMaxHeapSize={512 << 20}\n")
            self.assertIn(f"ignoring {tuning}, which", result.stderr)
        self.assertEqual(self.shenvm("-XX:+UseG1GC", "-XX:ShenandoahGCMode=iu", "app.Limits", "ShenandoahGCMode").stdout,
                         "ShenandoahGCMode=iu\n")

    def test_the_limit_on_classes(self):
        limit = "-XX:MaxMetaspaceSize=1m", "-XX:+DisableExplicitGC", "app.Limits"
        self.assertEqual(self.shenvm(*limit, "drop-classes", "keep-classes").stdout, "all defined\nMetaspace\n")
        # HotSpot needs more than this for them.
        self.assertEqual(self.shenvm("-XX:MaxMetaspaceSize=6m", "app.Limits", "keep-classes").stdout, "all defined\n")

    def test_commands_on_running_out_of_memory(self):
        result = self.shenvm("-Xmx32m", "-XX:OnOutOfMemoryError=echo one %p; echo two 5%%", "-XX:OnOutOfMemoryError=echo 3",
                             "app.Limits", "pid", "allocate", "allocate")
        pid, *lines = [line for line in result.stdout.splitlines() if not line.startswith("#")]
        self.assertEqual(lines, [f"one {pid}", "two 5%", "3", "caught", "caught"])

    def test_commands_on_a_crash(self):
        result = run(SHENVM, "-Xmx32m", "-XX:+CrashOnOutOfMemoryError", "-XX:ErrorFile=report", "-XX:OnError=cat report",
                     "app.Limits", "allocate", cwd=self.scratch)
        self.assertEqual(result.returncode, -signal.SIGABRT)
        self.assertIn("app.Limits.askForTooMuch", result.stdout)
