"""What the tests of the launcher and the JNI share: the two VMs, a scratch folder, and ways to run things."""

import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
IMAGE = Path(os.environ["SHENVM_IMAGE"]).resolve()
JDK = Path(os.environ["SHENVM_JDK"])
IS_JDK_25 = 'JAVA_VERSION="25' in (JDK / "release").read_text()
RELEASE = 25 if IS_JDK_25 else 17
SHENVM = IMAGE / "bin/shenvm"
JAVA = JDK / "bin/java"
# The caller's settings must not reach the VMs.
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if name not in ("CLASSPATH", "JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "MAKEFLAGS")}
ENVIRONMENT["LC_ALL"] = "C.UTF-8"

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def run(*command, cwd=None, **variables):
    return subprocess.run([str(word) for word in command], cwd=cwd, env=ENVIRONMENT | variables, timeout=120,
                          stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace")


def succeed(*command, **settings):
    result = run(*command, **settings)
    if result.returncode != 0:
        raise AssertionError(f"{result.args} ended with {result.returncode}:\n{result.stdout}{result.stderr}")
    return result


def compile_java(folder, *arguments):
    succeed(JDK / "bin/javac", "-J-XX:TieredStopAtLevel=1", "-d", folder, *arguments)


class ScratchTest(unittest.TestCase):
    """Gives a class of tests one folder, `scratch`."""

    maxDiff = None

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="shenvm-test-")
        cls.addClassCleanup(folder.cleanup)
        cls.scratch = Path(folder.name).resolve()

    def assert_same(self, actual, expected):
        self.assertEqual(actual.stderr, expected.stderr)
        self.assertEqual(actual.stdout, expected.stdout)
        self.assertEqual(actual.returncode, expected.returncode)
