"""The JDK's tools look into a running VM, whether they come from the image or from OpenJDK."""

import gzip
import os
import pwd
import resource
import signal
import socket
import stat
from pathlib import Path

from inspection import (AGGRESSIVE, HERE, IMAGE, JAVA, JDK, QUICK, RELEASE, SHENVM, ScratchTest, compile_java, run,
                        started, succeed, tool)

READER = "/usr/share/visualvm/visualvm/modules/org-graalvm-visualvm-lib-jfluid-heap.jar"
DUMP_OF_LEAKY = r"""1000 items, sum 499500
1099511627776 0.5 x true \[1, -2\] 8
77
 < java.lang.Object\[\] < java.util.ArrayList < tools.Leaky
local of main
"""


def counter_file(process):
    return Path(f"/tmp/hsperfdata_{pwd.getpwuid(os.geteuid()).pw_name}/{process.pid}")


def socket_file(process):
    return Path(f"/tmp/.java_pid{process.pid}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def send(process, request):
    """Speaks the tools' protocol, which spares starting one."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(str(socket_file(process)))
        connection.sendall(request)
        return connection.makefile().read()


def command(process, line):
    return send(process, f"1\0jcmd\0{line}\0\0\0".encode())


class AttachTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, "-cp", READER, *(HERE / "tools").glob("*.java"))

    def leaky(self, *flags, arguments=(), **settings):
        return started(*flags, "-cp", self.scratch, "tools.Leaky", *arguments, cwd=self.scratch, **settings)

    def assert_alive(self, process):
        print(file=process.stdin, flush=True)
        self.assertEqual(process.stdout.readline(), "alive\n")

    def assert_dumps_of_leaky(self, *files):
        found = succeed(JAVA, QUICK[2:], "-cp", f"{self.scratch}:{READER}", "tools.ReadDump", *files, cwd=self.scratch)
        self.assertRegex(found.stdout, rf"\A({DUMP_OF_LEAKY}){{{len(files)}}}\Z")

    def test_each_tool(self):
        with self.leaky("-Dcolour=blue", "-Xmx48m") as vm:
            self.assertFalse(socket_file(vm).exists())
            self.assertRegex(tool("jstack", "-l", vm.pid, home=JDK),
                             r'(?s)"main".*at tools.Leaky.main.*synchronizers:\n\t- <\w+> \(a \S+ReentrantLock')
            self.assertRegex(tool("jmap", "-histo:live", vm.pid), r"\n +\d+: +1000 +\d+  tools.Leaky\$Item\n")
            self.assertRegex(tool("jinfo", vm.pid),
                             r"(?s)colour=blue.*-XX:MaxHeapSize=50331648.*java_command: tools.Leaky")
            self.assertRegex(tool("jcmd", vm.pid, "VM.version"), r"shenvm.* version [\d.]+\nJDK \d+")
            self.assertIn(f"{vm.pid} tools.Leaky -Dcolour=blue -Xmx48m\n", tool("jps", "-lv"))
            for home, option in (IMAGE, "-gc"), (JDK, "-gcutil"):
                columns = dict(zip(*map(str.split, tool("jstat", option, vm.pid, home=home).splitlines())))
                kept = [float(columns.get(f"{space}U") or columns[space]) for space in ("S1", "O")]
                self.assertGreater(sum(kept), 0)
                self.assertGreaterEqual(int(columns["FGC"]), 1)
            for file in counter_file(vm), socket_file(vm):
                self.assertEqual(stat.S_IMODE(file.stat().st_mode), 0o600)
            self.assert_alive(vm)
        self.assertFalse(counter_file(vm).exists() or socket_file(vm).exists())

    def test_jstat_shows_the_generations(self):
        for mode, has_young in ("generational", True), ("satb", False):
            with self.leaky("-Xmx32m", f"-XX:ShenandoahGCMode={mode}", arguments=["churn"]) as vm:
                heading, *_, last = tool("jstat", "-gc", vm.pid, "60ms", 2).splitlines()
            columns = {name: float(text) for name, text in zip(heading.split(), last.split()) if text != "-"}
            self.assertEqual([columns[name] > 0 for name in ("YGC", "EC")], [has_young] * 2)
            self.assertGreater(columns["OU"], 0)
            self.assertLessEqual(columns["EU"], columns["EC"])
            self.assertLessEqual(columns["EC"] + columns["S1C"] + columns["OC"], 32 * 1024 + 1)

    def test_each_command(self):
        with self.leaky("-XX:+StartAttachListener", "-XX:+DisableExplicitGC") as vm:
            for line, answer in [
                    ("help", r"0\n.*GC.heap_dump\n.*Thread.print\n"), ("help GC.heap_dump", r"0\n.*-gz : "),
                    ("Thread.print", r"0\n.*Leaky.main"), ("GC.heap_info", r"0\nShenandoah Heap\n \d+K max"),
                    ("VM.log output=run.log what=gc", r"0\n\Z"), ("VM.log list", r"0\n.*#2: run.log all=off,gc=info\n"),
                    ("GC.run", r"0\n\Z"), ("GC.class_histogram", r"0\n.* 1 +\d+  tools.Leaky\$OnStack\n.*Total +\d+"),
                    ("VM.set_flag HeapDumpPath 'a b'", r"0\n\Z"), ("VM.flags", r"0\n.*-XX:HeapDumpPath=a b "),
                    ("VM.system_properties", r"0\n.*java.vm.name=shenvm"), ("VM.uptime", r"0\n\d+\.\d{3} s\n"),
                    ("Thread.prin", r"-1\nUnknown diagnostic command"), ("GC.run -x", r"-1\nUnknown argument '-x'"),
                    ("GC.heap_dump", r"-1\n.*mandatory"), ("GC.heap_dump -gz=10 a", r"-1\n.*out of range"),
                    ("VM.log what=nonsense", r"-1\n.*nonsense"), ("VM.log what=help", r"-1\n"),
                    ("help 'a", r"-1\nA quote"),
                    ("VM.set_flag MaxHeapSize 1", r"-1\n.*cannot be changed")]:
                with self.subTest(line):
                    self.assertRegex(command(vm, line), rf"(?s)\A{answer}")
            self.assertEqual(send(vm, b"7\0jcmd\0\0\0\0"), "101\n")
            self.assertRegex(send(vm, b"1\0dance\0\0\0\0"), r"-1\n.*dance not recognized")
            self.assert_alive(vm)
        self.assertIn("Pause", (self.scratch / "run.log").read_text())

    def test_threads_are_dumped_to_a_file(self):
        with self.leaky("-XX:+StartAttachListener") as vm:
            self.assertRegex(command(vm, "Thread.dump_to_file -format=xml a"), r"\A-1\n.*plain or json")
            answer = command(vm, "Thread.dump_to_file -format=json threads.json")
        if RELEASE == 17:
            self.assertRegex(answer, r"\A-1\n.*Use Thread.print")
        else:
            self.assertRegex(answer, r"\A0\nCreated ")
            self.assertRegex((self.scratch / "threads.json").read_text(), r'(?s)"threadDump".*Leaky.main')

    def test_reduced_signal_usage_does_not_let_a_tool_kill_the_vm(self):
        with self.leaky("-Xrs") as vm:
            self.assertIn("Leaky.main", tool("jstack", vm.pid, home=JDK))
            self.assert_alive(vm)

    def test_the_switches_that_turn_it_off(self):
        with self.leaky("-XX:+DisableAttachMechanism", "-XX:+StartAttachListener", "-XX:-UsePerfData") as vm:
            (self.scratch / f".attach_pid{vm.pid}").touch()
            vm.send_signal(signal.SIGQUIT)
            self.assertRegex(vm.stdout.readline() + vm.stdout.readline(), "Full thread dump")
            self.assertFalse(counter_file(vm).exists() or socket_file(vm).exists())

    def test_a_link_is_no_request_to_attach(self):
        with self.leaky() as vm:
            (self.scratch / f".attach_pid{vm.pid}").symlink_to(self.scratch / "tools/Leaky.class")
            vm.send_signal(signal.SIGQUIT)
            self.assertRegex(vm.stdout.readline() + vm.stdout.readline(), "Full thread dump")
            self.assertFalse(socket_file(vm).exists())

    def test_the_files_go_however_the_vm_ends(self):
        for number in signal.SIGTERM, signal.SIGABRT:
            with self.leaky("-XX:+StartAttachListener", stderr=-3) as vm:
                self.assertTrue(counter_file(vm).exists() and socket_file(vm).exists())
                vm.send_signal(number)
                vm.wait()
            self.assertFalse(counter_file(vm).exists() or socket_file(vm).exists())

    def test_dumps_at_any_point_of_a_cycle(self):
        files = []
        for flag in "-XX:ShenandoahBarriers=brooks", "-XX:ShenandoahBarriers=lrb", "-XX:-UseCompressedOops":
            with self.leaky("-XX:+StartAttachListener", "-XX:+ShenandoahVerify", *AGGRESSIVE, flag) as vm:
                for _ in range(10):
                    self.assertRegex(command(vm, "GC.class_histogram -all"), r" 1000 +\d+  tools.Leaky\$Item\n")
                files.append(f"cycle{len(files)}.hprof")
                self.assertIn("Heap dump file created", command(vm, f"GC.heap_dump -all {files[-1]}"))
                self.assert_alive(vm)
        self.assert_dumps_of_leaky(*files)

    def test_dumps_from_jmap_and_on_a_full_heap(self):
        with self.leaky("-Xmx24m", "-XX:+HeapDumpOnOutOfMemoryError", "-XX:HeapDumpGzipLevel=1",
                        f"-XX:HeapDumpPath={self.scratch}", arguments=["fill"]) as vm:
            self.assertRegex(vm.first_line + "".join(vm.stdout.readline() for _ in range(3)),
                             r"OutOfMemoryError: Java heap space\nDumping heap to .*\nHeap dump file created.*\nready")
            tool("jmap", f"-dump:live,file={self.scratch}/jmap.hprof", vm.pid)
        compressed = (self.scratch / f"java_pid{vm.pid}.hprof.gz").read_bytes()
        (self.scratch / "full.hprof").write_bytes(gzip.decompress(compressed))
        self.assertEqual(stat.S_IMODE((self.scratch / "jmap.hprof").stat().st_mode), 0o600)
        self.assert_dumps_of_leaky("full.hprof", "jmap.hprof")

    def test_a_dump_that_cannot_be_written(self):
        (self.scratch / "kept").write_text("kept")
        (self.scratch / "link").symlink_to("kept")
        with self.leaky("-XX:+StartAttachListener") as vm:
            resource.prlimit(vm.pid, resource.RLIMIT_FSIZE, (100_000, 100_000))
            self.assertRegex(command(vm, "GC.heap_dump large"), r"\A-1\n.*\nUnable to write large: File too large")
            self.assertIn("File exists", command(vm, "GC.heap_dump kept"))
            self.assertIn("Unable to create link", command(vm, "GC.heap_dump -overwrite link"))
            self.assert_alive(vm)
        self.assertFalse((self.scratch / "large").exists())
        self.assertEqual((self.scratch / "kept").read_text(), "kept")

    def test_a_dump_that_overwrites_is_private_too(self):
        file = self.scratch / "public"
        file.touch()
        file.chmod(0o644)
        with self.leaky("-XX:+StartAttachListener") as vm:
            self.assertIn("Heap dump file created", command(vm, "GC.heap_dump -overwrite public"))
        self.assertEqual(stat.S_IMODE(file.stat().st_mode), 0o600)

    def run_with_own_tmp(self, script):
        """Runs a script as root of a namespace whose /tmp is small and empty. `shenvm` starts the VM."""
        if run("unshare", "-rm", "true").returncode != 0:
            self.skipTest("needs user namespaces")
        return succeed("unshare", "-rm", "sh", "-ec", f"""
            mount -t tmpfs none /mnt; mkdir /mnt/image /mnt/classes
            mount --bind '{IMAGE}' /mnt/image; mount --bind '{self.scratch}' /mnt/classes
            mount -t tmpfs -o size=256k none /tmp; cd /tmp
            shenvm() {{ /mnt/image/bin/shenvm -cp /mnt/classes "$@"; }}
            {script}""").stdout

    def test_the_counters_shun_a_link_and_a_folder_that_others_may_write(self):
        output = self.run_with_own_tmp("""
            count() { shenvm tools.CountFiles hsperfdata_root; }
            count; chmod 777 hsperfdata_root; count
            rmdir hsperfdata_root; mkdir elsewhere; ln -s elsewhere hsperfdata_root; count""")
        self.assertEqual(output, "1\n0\n0\n")

    def test_a_full_disk(self):
        output = self.run_with_own_tmp("""
            echo | shenvm -Xmx24m -XX:+HeapDumpOnOutOfMemoryError tools.Leaky fill; ls
            cat /dev/zero > filler || shenvm tools.CountFiles hsperfdata_root""")
        self.assertRegex(output, r"Unable to write \S+: No space left on device\nready\nalive\nhsperfdata_root\n0\n\Z")

    def test_the_jmx_agent(self):
        port = free_port()
        with self.leaky("-XX:+StartAttachListener", "-Djava.rmi.server.hostname=127.0.0.1") as vm:
            self.assertEqual(command(vm, f"ManagementAgent.start jmxremote.host=127.0.0.1 jmxremote.port={port} "
                                         "jmxremote.ssl=false jmxremote.authenticate=false"), "0\n")
            self.assertEqual(succeed(SHENVM, "-cp", self.scratch, "tools.Client", port).stdout, f"{vm.pid}\n")
        port = free_port()
        settings = "host=127.0.0.1", f"port={port}", "ssl=false", "authenticate=false"
        with self.leaky("-Djava.rmi.server.hostname=127.0.0.1",
                        *(f"-Dcom.sun.management.jmxremote.{setting}" for setting in settings)) as vm:
            self.assertEqual(succeed(SHENVM, "-cp", self.scratch, "tools.Client", port).stdout, f"{vm.pid}\n")
        result = run(SHENVM, "-Dcom.sun.management.jmxremote.port=none", "-cp", self.scratch, "tools.Leaky")
        self.assertEqual(result.returncode, 1)
        self.assertIn("Invalid com.sun.management.jmxremote.port number", result.stderr)

    def test_jfr_reads_a_recording_of_openjdk(self):
        recording = self.scratch / "run.jfr"
        succeed(JAVA, QUICK[2:],
                f"-XX:StartFlightRecording:filename={recording},settings=none,+jdk.GCHeapConfiguration#enabled=true",
                "-cp", self.scratch, "tools.Leaky")
        self.assertRegex(tool("jfr", "print", recording), r"jdk.GCHeapConfiguration {\n[^}]*objectAlignment = 8 bytes")
