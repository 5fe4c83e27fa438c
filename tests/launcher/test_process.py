"""The VM as a process: signals, limits, stacks, the end, and the libraries that it shares the process with."""

import contextlib
import os
import signal
import subprocess
import sys
import time
import warnings
import zipfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))
from support import ENVIRONMENT, IMAGE, IS_JDK_25, JAVA, JDK, SHENVM, ScratchTest, compile_java, run, succeed  # noqa: E402

SOURCES = Path(__file__).parent / "process"
CC = ["gcc", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-pthread", f"-I{IMAGE}/include",
      f"-I{IMAGE}/include/linux"]
NATIVE_ACCESS = ["--enable-native-access=ALL-UNNAMED"] if IS_JDK_25 else []


def shell(command):
    return ["bash", "-c", f'{command} && exec "$@"', "-"]


def sleepers(process, name):
    """The lines of /proc that change when a sleeping thread of this name runs."""
    texts = []
    for task in Path(f"/proc/{process.pid}/task").iterdir():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            texts.append((task / "status").read_text())
    return [text.splitlines()[-2:] for text in texts if text.startswith(f"Name:\t{name}\n") and "(sleeping)" in text]


class ProcessTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, *SOURCES.glob("*.java"))
        succeed(*CC, SOURCES / "native.c", "-o", cls.scratch / "libnative.so")

    def launch(self, *arguments, vm=SHENVM, under=(), **variables):
        return run(*under, vm, "-Xbatch", *NATIVE_ACCESS, "-cp", self.scratch, f"-Djava.library.path={self.scratch}",
                   *arguments, cwd=self.scratch, **variables)

    def expect(self, result, output, status=0):
        self.assertEqual((result.stdout, result.stderr, result.returncode), (output, "", status))

    def like_java(self, *arguments, **settings):
        result = self.launch(*arguments, **settings)
        self.assert_same(result, self.launch(*arguments, vm=JAVA, **settings))
        return result

    def test_an_attached_thread_gets_the_signals_that_the_vm_needs(self):
        self.expect(self.like_java("Native", "blocked"),
                    "attached: SEGV 0, TERM 0, USR1 1\ncaught\ndetached: SEGV 1, TERM 1\n")
        self.assertIn("attached: SEGV 0, TERM 1", self.like_java("-Xrs", "Native", "blocked").stdout)

    def test_signal_settings_from_the_parent(self):
        blocked, ignored = ["env", "--default-signal", "--block-signal"], ["env", "--ignore-signal=HUP,INT,PIPE"]
        self.assertIn("caught", self.launch("Limits", "recompile", under=blocked).stdout)
        self.expect(self.launch("Limits", "die", "TERM", under=blocked), "hook\n", 128 + signal.SIGTERM)
        self.expect(self.launch("-Xrs", "Limits", "die", "TERM"), "", -signal.SIGTERM)
        for name in "HUP", "INT", "PIPE", "XFSZ":
            self.expect(self.launch("Limits", "survive", name, under=ignored), "hook\n")
        self.like_java("Limits", "child", under=ignored)

    def test_handlers_are_chained_through_libjsig(self):
        expected = "caught\n1 faults, 1 with their mask, 1 broken pipes\n"
        self.expect(self.launch("Native", "chain", vm=JAVA, LD_PRELOAD=f"{JDK}/lib/libjsig.so"), expected)
        self.expect(self.launch("Native", "chain", LD_PRELOAD=f"{IMAGE}/lib/libjsig.so"), expected)
        crash = self.launch("Native", "crash", LD_PRELOAD=f"{IMAGE}/lib/libjsig.so")
        self.assertEqual(crash.returncode, -signal.SIGSEGV)
        self.assertEqual(crash.stderr.count("# shenvm crashed with SIGSEGV"), 1)
        self.assertNotIn("faulted", crash.stderr)

    def test_a_handler_of_the_program_may_ask_the_vm_first(self):
        self.expect(self.like_java("Native", "forward"), "caught\n1 faults, 0 with their mask, 0 broken pipes\n")

    def test_an_attached_thread_may_end_without_detaching(self):
        self.expect(self.launch("Native", "undetached"), "0 frames\n")

    def test_stacks_where_their_addresses_are_refused(self):
        shim = self.scratch / "no_places.so"
        succeed(*CC, SOURCES / "no_places.c", "-o", shim)
        self.expect(self.launch("Limits", "threads", 100, LD_PRELOAD=str(shim)), "started all\nrefused: 1\n")
        self.expect(self.launch("Native", "locals", LD_PRELOAD=str(shim)), "true\nrefused: 1\n")
        self.assertRegex(self.launch("-Xint", "Native", "stacks", LD_PRELOAD=str(shim)).stdout,
                         r"(?s)300000\n.*5 overflows\nrefused: 1")

    def test_a_slow_disk_holds_up_no_stop_and_waits_for_locks_are_logged(self):
        pipes = [self.scratch / "slow" / f"{name}.class" for name in ("First", "Second")]
        pipes[0].parent.mkdir()
        for pipe in pipes:
            os.mkfifo(pipe)
        command = [SHENVM, "-Xbootclasspath/a:slow", "-Xlog:gc+stall,gc+stats", "Limits", "load"]
        with subprocess.Popen(command, cwd=self.scratch, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as vm:
            try:
                before = None
                while len(now := sleepers(vm, "loader")) < 2 or now != before:
                    self.assertIsNone(vm.poll())
                    before = now
                    time.sleep(0.05)
                vm.send_signal(signal.SIGQUIT)
                self.assertTrue(any(line.startswith('"loader"') for line in vm.stdout))
                for pipe in pipes:
                    self.addCleanup(os.close, os.open(pipe, os.O_RDWR))
                output = vm.stdout.read()
            finally:
                vm.kill()
        self.assertEqual(output.count("not found"), 2)
        self.assertRegex(output, r"Boot loader lock stall \(loader\) \d+\.\d{3}ms")
        self.assertRegex(output, r"Boot loader lock +[1-9]\d+ taken +[1-9]\d* waits +[1-9]\d{3,} us")

    def test_an_attached_thread_has_its_whole_stack(self):
        expected = self.launch("Native", "stacks", vm=JAVA)
        self.assertRegex(expected.stdout, r"(?s)caught\n.*300000\n.*5 overflows")
        for engine in "-Xint", "-Xmixed":
            self.assert_same(self.launch(engine, "Native", "stacks"), expected)

    def test_local_references_can_be_millions(self):
        self.expect(self.launch("Native", "locals", under=shell("ulimit -v 2000000")), "true\n")

    def test_java_threads_stop_before_destructors_run(self):
        for how, status in ("return", 0), ("exit", 3), ("halt", 4):
            for engine in "-Xint", "-Xmixed":
                with self.subTest(how=how, engine=engine):
                    self.expect(self.launch(engine, "Native", how), "Java went on: 0\njoined the worker\n", status)

    def test_a_library_may_bring_its_own_libcrypto_and_isal(self):
        own = {"libcrypto.so.3": "own_crypto", "libisal.so.2": "own_isal"}
        for name, function in own.items():
            succeed(*CC, f"-DOWN_FUNCTION={function}", SOURCES / "bundler.c", f"-Wl,-soname,{name}", "-o", name,
                    cwd=self.scratch)
        succeed(*CC, SOURCES / "bundler.c", *own, "-Wl,-rpath,$ORIGIN", "-o", "libbundler.so", cwd=self.scratch)
        with zipfile.ZipFile(self.scratch / "boot.jar", "w") as jar:
            jar.writestr("reading this", "needs libzip, which needs libcrypto")
        self.assertIn("own libraries: 42", self.like_java("-Xbootclasspath/a:boot.jar", "Native", "bundled").stdout)

    def test_the_limit_on_open_files_is_raised(self):
        self.expect(self.like_java("Limits", "files", under=shell("ulimit -Sn 100")), "")
        self.expect(self.like_java("-XX:-MaxFDLimit", "Limits", "files", under=shell("ulimit -Sn 100")), "too many\n")

    def test_threads_start_under_limits(self):
        for limits, count in (("-v 8000000", 1000), ("-d 2000000", 1000), ("-v 8000000 -s 4000000", 10), ("-s 128", 10),
                              ("-c 0", 1200)):
            with self.subTest(limits):
                self.expect(self.launch("Limits", "threads", count, under=shell(f"ulimit {limits}")), "started all\n")

    def test_running_out_of_address_space_for_threads_can_be_handled(self):
        for limits in "-v 1500000", "-d 400000":
            with self.subTest(limits):
                self.expect(self.launch("Limits", "threads", 5000, under=shell(f"ulimit {limits}")),
                            "unable to create native thread\n")

    def test_under_qemu(self):
        self.expect(self.launch("-Xmx64m", "Limits", "recompile", under=["qemu-x86_64"]),
                    "20000\n40000\n60000\n80000\ncaught\n")

    def test_the_boot_class_path(self):
        (self.scratch / "empty.jar").touch()
        (self.scratch / "text.jar").write_text("no zip file")
        with zipfile.ZipFile(self.scratch / "twice.jar", "w") as jar, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            jar.writestr("Limits.class", "the first")
            jar.writestr("Limits.class", "the second")
            jar.write(self.scratch / "Limits.class", "Limits.class")
        path = "-Xbootclasspath/a:empty.jar:text.jar:/dev/null:absent:twice.jar"
        self.expect(self.like_java(path, "-cp", "none", "Limits", "threads", 1), "started all\n")
