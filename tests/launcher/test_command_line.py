"""Command lines: those that `java` takes act the same, and bad ones get one clear message and exit code 1."""

import zipfile

from support import IMAGE, JAVA, RELEASE, ROOT, SHENVM, ScratchTest, compile_java, run, succeed

MANIFEST = "Manifest-Version: 1.0\nMain-Class: app.Echo\n"


class LauncherTest(ScratchTest):
    """The scratch folder is the current one, and holds app/Echo.class."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, ROOT / "tests/launcher/app/Echo.java")
        cls.echo = (cls.scratch / "app/Echo.class").read_bytes()

    def write(self, name, contents):
        path = self.scratch / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return name

    def jar(self, name, manifest=MANIFEST, files=None, stub=""):
        """Without `files`, the jar holds the classes."""
        if files is None:
            files = {f"app/{path.name}": path.read_bytes() for path in self.scratch.glob("app/*.class")}
        with zipfile.ZipFile(self.scratch / self.write(name, ""), "w") as jar:
            for entry, contents in ({"META-INF/MANIFEST.MF": manifest} | files).items():
                jar.writestr(entry, contents)
        return self.write(name, stub.encode() + (self.scratch / name).read_bytes())

    def shenvm(self, *words, **variables):
        return run(SHENVM, *words, cwd=self.scratch, **variables)

    def output(self, *words, **variables):
        return succeed(SHENVM, *words, cwd=self.scratch, **variables).stdout

    def like_java(self, *words, status=0, **variables):
        expected = run(JAVA, *words, cwd=self.scratch, **variables)
        self.assertEqual(expected.returncode, status, expected.stderr)
        self.assert_same(self.shenvm(*words, **variables), expected)

    def refused(self, words, message, **variables):
        with self.subTest(words):
            result = self.shenvm(*words, **variables)
            self.assertEqual((result.returncode, result.stdout), (1, ""), result.stderr)
            self.assertRegex(result.stderr, message)
            self.assertEqual(len([line for line in result.stderr.splitlines() if line.startswith("Error")]), 1)
            self.assertLessEqual(len(result.stderr.splitlines()), 3)


class LikeJavaTest(LauncherTest):
    def test_arguments_and_properties(self):
        self.like_java("-Da=1", "-Da=b=c d", "-Dempty", "-Dé=ü€", "-server", "app.Echo", "a", "empty", "é", "", "-cp", "@file",
                       "😀", "java.class.path", "sun.java.command")

    def test_exit_codes(self):
        self.like_java("app.Echo", "linger", "throw", status=1)
        self.like_java("app/Echo", "exit", status=42)
        self.like_java("app.Echo$Broken", status=1)
        self.like_java("--dry-run", "app.Echo", "exit")

    def test_missing_class_or_main(self):
        self.like_java("Missing", status=1)
        self.like_java("app.Echo$NoMain", status=1)
        self.like_java("-cp", "app", "Echo", status=1)
        self.like_java("-jar", self.jar("headless.jar", "Manifest-Version: 1.0\n"), status=1)

    def test_assertions(self):
        self.like_java("-ea", "-da:app.Echo", "app.Echo", "asserts")
        self.like_java("-da", "-enableassertions:app...", "-esa", "app.Echo", "asserts")

    def test_class_path(self):
        self.jar("lib é/app.jar")
        self.write("lib é/notes.txt", "not a jar")
        self.like_java("--class-path=none/*:lib é/*", "app.Echo", "java.class.path")
        self.like_java("app.Echo", "java.class.path", CLASSPATH="lib é/*")
        self.like_java("-classpath", ".", "app.Echo", "java.class.path", CLASSPATH="ignored")
        self.like_java("-Xbootclasspath/a:lib é/app.jar", "-cp", "none", "app.Echo", "module")

    def test_manifests(self):
        self.jar("two words/lib/needed é.jar")
        manifest = ("Manifest-Version: 1.0\r\nMain-Class: app.E\r\n cho\r\nClass-Path: none.jar lib/needed%20\r\n %C3%A9.jar\r\n"
                    "Add-Opens: java.base/java.lang\r\nMulti-Release: true\r\n")
        notes = {"note.txt": "old", f"META-INF/versions/{RELEASE}/note.txt": "right",
                 f"META-INF/versions/{RELEASE + 1}/note.txt": "new"}
        self.like_java("-cp", "ignored", "-jar", self.jar("two words/a.jar", manifest, notes), "opens", "resource",
                       "java.class.path")

    def test_unusual_jars(self):
        self.like_java("-jar", self.jar("stub", stub='#!/bin/sh\nexec java -jar "$0" "$@"\n'), "behind a stub")
        padding = {f"{number}": "" for number in range(66000)}
        self.like_java("-jar", self.jar("zip64.jar", files=padding | {"app/Echo.class": self.echo}), "zip64")

    def test_argument_files(self):
        self.write("outer", '# comment\r\n-Da="two words" \'-Db=it"s\'\t-Dc="\\t\\\\\\q" # more\n-Dd="con\\\r\n   tinued"\n'
                            '-Dlost#comment\n-De="open to the end\n-Df=back\\slash --add-opens')
        self.write("inner", 'java.base/java.lang=ALL-UNNAMED app.Echo a b c d e f lost "" @outer')
        self.like_java("@outer", "@inner", "opens", "@outer")
        self.like_java("@@literal", status=1)

    def test_environment(self):
        self.like_java("-Db=line", "-Dc=line", "app.Echo", "a", "b", "c", "d", "options", JDK_JAVA_OPTIONS="-Dd=jdk -Db=jdk",
                       JAVA_TOOL_OPTIONS="-Da='two words' -Db=tool -Dd=tool", _JAVA_OPTIONS="-Dc=last")

    def test_modules(self):
        self.write("source/module-info.java", "module echo { requires java.management; }")
        compile_java(self.scratch / "modules/echo", self.scratch / "source/module-info.java", ROOT / "tests/launcher/app/Echo.java")
        self.write("patch/note.txt", "patched in")
        self.like_java("-p", "modules", "--add-opens=java.base/java.lang=echo", "--patch-module", "echo=patch",
                       "--add-modules", "java.sql", "-m", "echo/app.Echo", "module", "opens", "resource", "java.class.path",
                       "jdk.module.main", "options")
        self.like_java("--limit-modules", "java.sql", "--list-modules")
        self.assertIn("contains app\n", self.output("-p", "modules", "-d", "echo"))

    def test_source_file(self):
        self.write("Hello.java", 'class Hello { public static void main(String[] a) { System.out.println(a[0]); } }')
        self.assertEqual(self.output("Hello.java", "from source"), "from source\n")

    def test_the_images_own_launchers(self):
        result = succeed(IMAGE / "bin/java", "-Xss2m", "app.Echo", "java.vm.name", cwd=self.scratch)
        self.assertRegex(result.stdout, "^java.vm.name=shenvm")
        self.assertIn("public final class app.Echo", succeed(IMAGE / "bin/javap", self.scratch / "app/Echo.class").stdout)


class OwnOptionsTest(LauncherTest):
    def test_class_file(self):
        self.write("out é/app/Echo.class", self.echo)
        self.assertEqual(self.output("-cp", "more", "out é/app/Echo.class", "java.class.path"), "java.class.path=out é:more\n")
        self.assertEqual(succeed(SHENVM, "Echo.class", "x", cwd=self.scratch / "app").stdout, "[x]\n")

    def test_paths_outside_ascii_in_the_c_locale(self):
        self.assertEqual(self.output("-jar", self.jar("é/ü.jar"), "€", "locale", LC_ALL="C"), "[€]\nC\n")

    def test_help_and_version(self):
        self.assertIn("Usage: shenvm", self.output("--help"))
        self.assertRegex(self.output("--version"), rf"^openjdk {RELEASE}.*\n.*\nshenvm .*mixed mode")
        self.assertRegex(self.shenvm("-Xint", "-version").stderr,
                         rf'^openjdk version "{RELEASE}.*\n.*\nshenvm .*interpreted mode')
        nothing = self.shenvm()
        self.assertEqual((nothing.returncode, nothing.stderr[:13]), (1, "Usage: shenvm"))

    def test_sizes(self):
        self.assertEqual(self.output("-Xmx1g", "-Xmx64M", "-Xms16m", "-XX:+AlwaysPreTouch", "app.Echo", "heap"), "64\n")
        self.assertEqual(self.output("-XX:MaxRAM=1g", "-XX:MaxRAMPercentage=50.0", "app.Echo", "heap"), "512\n")
        small = int(self.output("-Xint", "-Xss256k", "app.Echo", "depth"))
        self.assertGreater(int(self.output("-Xint", "-Xss16m", "app.Echo", "depth")), 32 * small)
        self.assertGreater(int(self.output("-Xint", "app.Echo", "depth", JAVA_TOOL_OPTIONS="-Xss16m")), 32 * small)

    def test_running_out_of_memory(self):
        result = self.shenvm("-Xmx32m", "-XX:+ExitOnOutOfMemoryError", "app.Echo", "hoard")
        self.assertEqual(result.returncode, 3)
        self.assertIn("Terminating due to java.lang.OutOfMemoryError: Java heap space", result.stdout + result.stderr)

    def test_printing(self):
        self.assertRegex(self.output("-verbose:class", "app.Echo"), r"\[class,load *\] app.Echo source: file:")
        self.assertIn("Pause", self.output("-verbose:gc", "app.Echo", "collect"))
        flags = self.output("-Xmx64m", "-XX:+PrintFlagsFinal", "-version")
        self.assertRegex(flags, r"size_t MaxHeapSize += 67108864 +\{product\} \{command line\}")
        self.assertRegex(flags, r"ccstr ShenandoahGCMode += generational +\{product\} \{default\}")

    def test_hotspot_tuning(self):
        result = self.shenvm("-XX:+UnlockExperimentalVMOptions", "-XX:+UseShenandoahGC", "-XX:-UseG1GC", "-Xmn1g",
                             "-XX:MaxGCPauseMillis=50", "-XX:G1HeapRegionSize=4m", "app.Echo", "runs")
        self.assertEqual((result.returncode, result.stdout), (0, "[runs]\n"))
        self.assertRegex(result.stderr, r"\Ashenvm warning: ignoring( -X\S+){3}, which have no effect here\n\Z")


class BadInputTest(LauncherTest):
    def test_options(self):
        self.refused(["--bogus", "app.Echo"], "Unrecognized option: --bogus")
        self.refused(["-Xmn1g", "-XX:+ShenandoaVerify", "app.Echo"], r"\AError.*Did you mean '-XX:\+ShenandoahVerify'")
        self.refused(["-agentlib:absent", "app.Echo"], "libabsent.so")
        self.refused(["-Xmx1x", "app.Echo"], "Invalid maximum heap size: -Xmx1x")
        self.refused(["-Xmx1k", "app.Echo"], "heap")
        self.refused(["-Xms2g", "-Xmx1g", "app.Echo"], "heap")
        self.refused(["-Xss1k", "app.Echo"], "too small")
        self.refused(["-Xss100t", "app.Echo"], "too large")
        self.refused(["-Xlog:nonsense", "app.Echo"], "nonsense")
        self.refused(["-cp"], "-cp requires a class path")
        self.refused(["-p", "-m", "x"], "-p requires a module path")
        self.refused(["-jar"], "-jar requires a jar file")
        self.refused(["-Xmx64m"], "No class, jar or module to run")
        self.refused(["app.Echo"], "Unmatched quote in JAVA_TOOL_OPTIONS", JAVA_TOOL_OPTIONS="-Da='b")
        self.refused(["app.Echo"], "JDK_JAVA_OPTIONS may hold options", JDK_JAVA_OPTIONS="-jar x.jar")

    def test_argument_files(self):
        self.refused(["@none"], "could not open `none': No such file")
        self.refused(["@app"], "could not read `app': Is a directory")
        self.refused(["@" + self.write("wide", "app.Echo".encode("utf-16"))], "save it as UTF-8")
        legacy = self.shenvm("@" + self.write("legacy", "# é\n-Xint -Da=é app.Echo".encode("cp1252")))
        self.assertEqual((legacy.returncode, legacy.stderr),
                         (0, "shenvm warning: word 2 of `legacy' is not UTF-8 text; save the file in that encoding\n"))

    def test_class_files(self):
        too_new = self.echo[:6] + bytes([0, RELEASE + 48]) + self.echo[8:]
        for folder, contents, message in (("cut", self.echo[:200], "ClassFormatError: Truncated"),
                                          ("empty", b"", "ClassFormatError"),
                                          ("text", b"public class Echo {}", "ClassFormatError: Incompatible magic"),
                                          ("new", too_new, f"UnsupportedClassVersionError.*javac --release {RELEASE}")):
            self.refused([self.write(f"{folder}/app/Echo.class", contents)], message)
            self.refused(["-cp", folder, "app.Echo"], message)
        self.refused(["None.class"], "None.class: No such file")
        self.refused([self.write("flat/Echo.class", self.echo)], "must end in app/Echo.class")

    def test_jars(self):
        whole = (self.scratch / self.jar("whole.jar")).read_bytes()
        self.refused(["-jar", "none.jar"], "Unable to access jarfile none.jar")
        self.refused(["-jar", self.write("cut.jar", whole[:-30])], "Invalid or corrupt jarfile cut.jar: .*END header")
        self.refused(["-jar", self.write("empty.jar", "")], "Invalid or corrupt jarfile empty.jar: .*empty")
        self.refused(["-jar", "app"], "Invalid or corrupt jarfile app: .*directory")
        self.refused(["-jar", self.jar("odd.jar", "Main-Class app.Echo\n")], "invalid header field")
        self.refused(["whole.jar"], "shenvm -jar whole.jar")
