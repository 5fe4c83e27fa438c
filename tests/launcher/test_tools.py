"""Each tool in the image's bin/ works, or says in one line why it cannot."""

import subprocess

from support import ENVIRONMENT, IMAGE, IS_JDK_25, JDK, ROOT, SHENVM, ScratchTest, compile_java, run, succeed

# In order: a tool, its arguments, and something that it prints. Later ones read what earlier ones wrote.
WORKING = [
    ("javac", "-verbose -d module Hello.java module-info.java", "wrote"),
    ("java", "-cp module hello.Hello", "hello from shenvm"),
    ("shenvm", "-Xlog:gc:gc.log -cp module hello.Hello", "hello from shenvm"),
    ("shenvm-gclog", "gc.log", "Pause"),
    ("jar", "-v -c -f hello.jar -e hello.Hello -C module .", "hello/Hello.class"),
    ("javap", "-cp hello.jar hello.Hello", "void main"),
    ("javadoc", "-d pages Hello.java", "Hello.html"),
    ("jdeps", "-s hello.jar", "hello -> java.base"),
    ("jdeprscan", "hello.jar", "Jar file hello.jar"),
    ("serialver", "java.lang.String", "-6849794470754667710L"),
    ("keytool", "-genkeypair -keyalg EC -alias a -dname CN=a -keystore keys -storepass secret", "Generating"),
    ("jarsigner", "-keystore keys -storepass secret -signedjar signed.jar hello.jar a", "jar signed"),
    ("jmod", f"describe {JDK}/jmods/java.sql.jmod", "exports java.sql"),
    ("jimage", f"info {IMAGE}/lib/modules", "Resource Count"),
    ("jrunscript", "-q", r"\A(Warning: jrunscript is deprecated.*\n)?\Z"),
    ("jshell", "-J-XX:TieredStopAtLevel=1 -s snippet.jsh", "42"),
    ("jlink", f"-p {JDK}/jmods:hello.jar --add-modules hello @output", r"\A\Z"),
    ("jpackage", "--type app-image --name hello --runtime-image runtime -m hello/hello.Hello", r"\A\Z"),
    # These look at every VM of the machine, serve until they are stopped, or are tested in tests/inspect/.
    ("jps", "-help", "usage: jps"),
    *((name, "-help", "(?i)usage") for name in ("jcmd", "jdb", "jinfo", "jmap", "jstack", "jstat")),
    ("jfr", "help print", "jfr print"),
    ("jstatd", "-?", "usage: jstatd"),
    ("rmiregistry", "no-port", "(?i)usage|non-numeric"),
]
REFUSING = [("jconsole", "PID"), ("jhsdb", "jstack --pid PID"),
            ("jlink", "--add-modules java.base --output none"), ("jpackage", "-i . --main-jar hello.jar")]

if IS_JDK_25:
    WORKING += [("jwebserver", "--help", "Usage: jwebserver"), ("jnativescan", "--class-path hello.jar", "no restricted")]
# A JDK without jmods cannot hand on its linker, or the tools that come with that.
HAS_LINKER = (JDK / "jmods").is_dir()
if not HAS_LINKER:
    WORKING, REFUSING = ([row for row in rows if row[0] not in ("jlink", "jmod", "jimage", "jpackage")]
                         for rows in (WORKING, REFUSING))

FILES = {
    "Hello.java": """package hello; public class Hello { public static void main(String[] arguments) {
        System.gc(); System.out.println("hello from " + System.getProperty("java.vm.name")); } }""",
    "module-info.java": "module hello {}",
    "snippet.jsh": "System.out.println(6 * 7)\n/exit\n",
    "output": "# where it goes\n--output 'runtime'\n",
}


class ToolsTest(ScratchTest):
    def test_no_tool_is_left_out(self):
        self.assertEqual({path.name for path in (IMAGE / "bin").iterdir()}, {tool for tool, *_ in WORKING + REFUSING})

    def test_the_tools_that_work(self):
        for name, text in FILES.items():
            (self.scratch / name).write_text(text)
        for tool, arguments, expected in WORKING:
            with self.subTest(tool):
                result = run(IMAGE / "bin" / tool, *arguments.split(), cwd=self.scratch)
                self.assertRegex(result.stdout + result.stderr, expected)
                self.assertEqual(result.returncode, tool == "rmiregistry", result.stderr)
        if not HAS_LINKER:
            return
        for command in "runtime/bin/java -m hello/hello.Hello", "runtime/bin/shenvm -m hello/hello.Hello", "hello/bin/hello":
            self.assertRegex(succeed(*f"./{command}".split(), cwd=self.scratch).stdout, "^hello from shenvm")

    def test_the_tools_that_cannot(self):
        compile_java(self.scratch, ROOT / "tests/launcher/app/Limits.java")
        with subprocess.Popen([SHENVM, "-cp", self.scratch, "app.Limits", "pid", "wait"], env=ENVIRONMENT, text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            pid = process.stdout.readline().strip()
            for tool, arguments in REFUSING:
                with self.subTest(tool):
                    result = run(IMAGE / "bin" / tool, *arguments.replace("PID", pid).split(), cwd=self.scratch,
                                 DISPLAY="")
                    self.assertEqual((result.returncode, result.stdout), (1, ""))
                    self.assertRegex(result.stderr, rf"\A{tool}: .+\n\Z")
