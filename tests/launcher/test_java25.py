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
    "FirstField": """int value; void main() throws Exception {
        getClass().getDeclaredField("value").setInt(this, 7); IO.println(value); }""",
    "Endless": """int down() { Thread.yield(); return down() + 1; }
        void main() throws Exception { Thread.startVirtualThread(() -> {
            try { down(); } catch (StackOverflowError error) { IO.println("overflowed"); } }).join(); }""",
    "Dump": """import com.sun.management.HotSpotDiagnosticMXBean;
        static class Outer {} static class Inner {} static class Signal {}
        static final Object taken = new Object();
        static volatile boolean spins;
        static void hold(Runnable then) { synchronized (new Outer()) { deeper(new Inner(), then); } }
        static void deeper(Object inner, Runnable then) { synchronized (inner) { escaped.add(inner); then.run(); } }
        static final Queue<Object> escaped = new ConcurrentLinkedQueue<>();
        static void await() { Object signal = new Signal();
            synchronized (signal) { try { signal.wait(); } catch (InterruptedException end) {} } }
        static void start(Thread.Builder builder, String name, Thread.State state, Runnable body) {
            Thread thread = builder.name(name + (builder instanceof Thread.Builder.OfVirtual ? " v" : " p"))
                .start(() -> hold(body));
            while (thread.getState() != state) Thread.yield(); }
        void main(String[] words) throws Exception { synchronized (taken) {
            for (Thread.Builder builder : List.of(Thread.ofVirtual(), Thread.ofPlatform().daemon())) {
                start(builder, "parked", Thread.State.WAITING, () -> { for (;;) LockSupport.park("blocker"); });
                start(builder, "waiting", Thread.State.WAITING, () -> await());
                start(builder, "blocked", Thread.State.BLOCKED, () -> { synchronized (taken) { escaped.clear(); } });
            }
            start(Thread.ofVirtual(), "spinning", Thread.State.RUNNABLE, () -> { for (spins = true; spins;) {} });
            while (!spins) Thread.yield();
            java.lang.management.ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                .dumpThreads(words[0], HotSpotDiagnosticMXBean.ThreadDumpFormat.JSON); } }""",
    "DumpsWhileRunning": """import com.sun.management.HotSpotDiagnosticMXBean;
        int turn; volatile boolean isOver;
        synchronized void play(int me) { try {
            while (!isOver) { if (turn == me) { turn = (me + 1) % 4; notifyAll(); LockSupport.parkNanos(1); } wait(); }
            notifyAll(); } catch (InterruptedException never) {} }
        void main() throws Exception {
            var threads = IntStream.range(0, 4).mapToObj(me -> Thread.startVirtualThread(() -> play(me))).toList();
            for (int i = 0; i < 100; i++) java.lang.management.ManagementFactory.getPlatformMXBean(
                HotSpotDiagnosticMXBean.class).dumpThreads(Path.of("dump" + i).toAbsolutePath().toString(),
                                                           HotSpotDiagnosticMXBean.ThreadDumpFormat.TEXT_PLAIN);
            isOver = true;
            for (Thread thread : threads) thread.join(); }""",
    "Nested": """import jdk.internal.vm.*;
        final ContinuationScope far = new ContinuationScope("far"), near = new ContinuationScope("near");
        void inner(Runnable stop) { stop.run(); }
        void outer(Runnable stop) { new Continuation(near, () -> inner(stop)).run(); }
        void show(StackTraceElement[] trace) {
            IO.println(Arrays.stream(trace).map(StackTraceElement::getMethodName).toList()); }
        void main() throws Exception {
            Continuation both = new Continuation(far, () -> outer(() -> Continuation.yield(far)));
            both.run(); show(both.getStackTrace()); both.run(); IO.println(both.isDone());
            Thread thread = Thread.startVirtualThread(() -> outer(LockSupport::park));
            while (thread.getState() != Thread.State.WAITING) Thread.yield();
            show(thread.getStackTrace()); }""",
    "Swept": """import module java.base; import jdk.internal.vm.*;
        class Swept {
        static class Shape { int sides() { return 0; } }
        static class Square extends Shape { int sides() { return 4; } }
        static class Junk implements Runnable { public void run() {} }
        static final ContinuationScope SCOPE = new ContinuationScope("test");
        static Shape shape = new Shape();
        static int sum;
        static void large() { Continuation.yield(SCOPE); sum = shape.sides(); """ + "Thread.holdsLock(SCOPE); " * 600 + """}
        static Continuation parked() { var it = new Continuation(SCOPE, Swept::large); it.run(); return it; }
        static void compileJunk() throws Exception {
            byte[] bytes = Files.readAllBytes(Path.of("Swept$Junk.class"));
            var junk = (Runnable) MethodHandles.lookup().defineHiddenClass(bytes, true).lookupClass()
                .getDeclaredConstructor().newInstance();
            for (int i = 0; i < 100; i++) junk.run(); }
        /* Unloading a compiled class starts a sweep, which the next compilation waits for. */
        static void sweep() throws Exception { for (int i = 0; i < 3; i++) { System.gc(); compileJunk(); } }
        static Continuation resumed, other;
        static void main(String[] words) throws Exception {
            for (int i = 0; i < 100; i++) parked().run();
            resumed = parked();
            other = parked();
            shape = (Shape) Class.forName("Swept$Square").getDeclaredConstructor().newInstance();
            sweep();
            resumed.run();
            IO.println(sum);
            if (words[0].equals("abandon")) other = null;
            sweep(); } }""",
    "Outlived": """import jdk.internal.vm.*;
        class Outlived {
        static boolean sweeps;
        static long inner() throws Exception {
            Continuation.yield(Swept.SCOPE); int sides = Swept.shape.sides();
            if (sweeps) Swept.sweep(); return sides + 1L; }
        static void outer() { try { Swept.sum = (int) inner(); } catch (Exception never) {} }
        static Continuation parked() { var it = new Continuation(Swept.SCOPE, Outlived::outer); it.run(); return it; }
        static void main() throws Exception {
            for (int i = 0; i < 100; i++) parked().run();
            Continuation last = parked();
            Swept.shape = (Swept.Shape) Class.forName("Swept$Square").getDeclaredConstructor().newInstance();
            sweeps = true;
            last.run();
            IO.println(Swept.sum); } }""",
}
EXPORT = "--add-exports=java.base/jdk.internal.vm=ALL-UNNAMED"


@unittest.skipUnless(IS_JDK_25, "the image is on JDK 17")
class Java25Test(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for name, text in SOURCES.items():
            (cls.scratch / f"{name}.java").write_text(text)
        compile_java(cls.scratch, EXPORT, *cls.scratch.glob("*.java"))

    def both(self, *arguments):
        self.assert_same(run(SHENVM, *arguments, cwd=self.scratch), run(JAVA, *arguments, cwd=self.scratch))

    def test_a_compact_source_file(self):
        self.both("Compact", "class")
        self.both("Compact.java", "source")

    def test_a_field_is_reflected_before_any_method_handle_is_used(self):
        self.both("FirstField")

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
        for java in JAVA, SHENVM:
            self.assertIn("ZGenerational", succeed(java, "-XX:+ZGenerational", "-XX:-RequireSharedSpaces", "-version").stderr)
        self.assertIn("AOTCache", succeed(SHENVM, "-XX:AOTCache=none", "-version").stderr)

    def test_a_recursion_that_yields_overflows(self):
        self.assertEqual(succeed(SHENVM, "-Xss256k", "Endless", cwd=self.scratch).stdout, "overflowed\n")

    def dump(self, *java):
        file = self.scratch / "dump.json"
        file.unlink(missing_ok=True)
        succeed(*java, "Dump", file, cwd=self.scratch)
        text = re.sub(r'@[0-9a-f]+"', '"', file.read_text())
        threads = {each["name"]: each for container in json.loads(text)["threadDump"]["threadContainers"]
                   for each in container["threads"] if each["name"].endswith((" v", " p"))}
        return {name: {key: key == "carrier" or value for key, value in each.items() if key not in ("tid", "time")}
                for name, each in threads.items()}

    def test_a_dump_has_each_threads_frames_and_monitors(self):
        expected = self.dump(JAVA, "-Xint")
        self.assertEqual(len(expected), 7)
        self.assertEqual(self.dump(SHENVM), expected)

    def test_dumps_lose_no_wake_up(self):
        succeed(SHENVM, "-Xmx64m", "-XX:ShenandoahGCHeuristics=aggressive", "DumpsWhileRunning", cwd=self.scratch)

    def test_traces_of_nested_continuations(self):
        self.both(EXPORT, "Nested")

    def test_invalid_code_is_freed_with_its_last_parked_frame(self):
        used = {}
        for fate in "keep", "abandon":
            result = succeed(SHENVM, EXPORT, "-Xbatch", "-XX:-TieredCompilation", "-XX:CompileThreshold=10", "-XX:+CITime",
                             "-XX:CompileOnly=Swept::large,Swept$Junk*::run", "Swept", fate, cwd=self.scratch)
            used[fate] = int(re.fullmatch(r"4\n.*Code cache: (\d+) KB in use\n", result.stdout, re.DOTALL)[1])
        self.assertGreater(used["keep"], used["abandon"] + 4)

    def test_a_thawed_frame_that_is_deoptimised_outlives_its_code(self):
        result = succeed(SHENVM, EXPORT, "-Xbatch", "-XX:-TieredCompilation", "-XX:CompileThreshold=10",
                         "-XX:CompileOnly=Outlived::inner,Swept$Junk*::run", "Outlived", cwd=self.scratch,
                         GLIBC_TUNABLES="glibc.malloc.tcache_count=0:glibc.malloc.perturb=85")
        self.assertEqual(result.stdout, "5\n")


class OtherReleasesTest(ScratchTest):
    def test_the_build_refuses_another_jdk_by_name(self):
        for version, name in ("21.0.4", "21"), ("1.8.0_402", "8"):
            (self.scratch / "release").write_text(f'JAVA_VERSION="{version}"\n')
            result = run("make", "-n", "-C", ROOT, f"JDK={self.scratch}")
            self.assertNotEqual(result.returncode, 0)
            self.assertRegex(result.stderr, f"{re.escape(str(self.scratch))} is JDK {name}, .* 17 or 25")
