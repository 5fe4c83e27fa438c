"""What the tests of inspect/ share. Each attaches only to VMs that it has started, and listens only on loopback."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "launcher"))
from support import (ENVIRONMENT, IMAGE, JAVA, JDK, RELEASE, SHENVM, ScratchTest, compile_java, run,  # noqa: E402, F401
                     succeed)

HERE = Path(__file__).resolve().parent
JARS = Path("/usr/share/java")
QUICK = "-J-XX:TieredStopAtLevel=1"
AGGRESSIVE = ["-Xmx64m", "-XX:ShenandoahGCHeuristics=aggressive"]


@contextmanager
def started(*arguments, **settings):
    """A VM that has printed its first line, and ends when its input does."""
    with subprocess.Popen([str(word) for word in (SHENVM, *arguments)], env=ENVIRONMENT, text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, **settings) as process:
        try:
            process.first_line = process.stdout.readline()
            yield process
            process.stdin.close()
            process.wait(timeout=120)
        finally:
            process.kill()


def tool(name, *arguments, home=IMAGE):
    return succeed(home / "bin" / name, QUICK, *arguments).stdout
