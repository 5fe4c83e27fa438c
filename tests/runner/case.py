"""What every suite shares: where things are, what a test is, and how a command is run.

Invariant: no process that a test started outlives the test.
"""

import contextlib
import os
import shlex
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping, Optional, Sequence, Union

ROOT = Path(__file__).resolve().parents[2]
# Only a hang should reach this, however slow the machine or the build.
TIMEOUT_SECONDS = float(os.environ.get("TEST_TIMEOUT", "600"))
# These would change what a VM prints or where it looks for classes.
HIDDEN_VARIABLES = {"JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "CLASSPATH"}
EXCERPT_LINES = 30

running_groups: set[int] = set()


@dataclass(frozen=True)
class Setup:
    jdk: Path
    build: Path
    vm_flags: list[str]

    @property
    def image(self) -> Path:
        return self.build / "image"

    def shenvm(self, flags: Sequence[str]) -> list[str]:
        """The command that starts shenvm. The user's flags come last, so that they win."""
        return [str(self.image / "bin/shenvm"), *flags, *self.vm_flags]


class Failure(Exception):
    """A test's failure, with the report to show. A program that holds many checks gives their counts."""

    def __init__(self, report: str, passed: int = 0, failed: int = 1) -> None:
        super().__init__(report)
        self.passed = passed
        self.failed = failed


@dataclass(frozen=True)
class Case:
    name: str
    run: Callable[[], int]  # returns how many checks passed, or raises Failure


@dataclass(frozen=True)
class Result:
    command: str
    status: Optional[int]  # None after a timeout, negative after a signal
    stdout: str
    stderr: str

    @property
    def ending(self) -> str:
        if self.status is None:
            return "timed out"
        return f"killed by {signal.Signals(-self.status).name}" if self.status < 0 else f"exit code {self.status}"

    def report(self) -> str:
        return "\n".join(filter(None, [f"$ {self.command}", self.ending, excerpt(self.stdout), excerpt(self.stderr)]))

    def checked(self) -> "Result":
        if self.status != 0:
            raise Failure(self.report())
        return self


def excerpt(text: str) -> str:
    """The start and the end of a text."""
    lines = [line[:240] for line in text.splitlines()]
    if len(lines) > EXCERPT_LINES + 1:
        half = EXCERPT_LINES // 2
        lines[half:-half] = [f"[{len(lines) - EXCERPT_LINES} more lines]"]
    return "\n".join(lines)


def kill_group(group: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)


def run(command: Sequence[Union[str, Path]], variables: Optional[Mapping[str, str]] = None,
        timeout: float = TIMEOUT_SECONDS) -> Result:
    """Runs a command from the root of the checkout, in a process group of its own."""
    words = [str(word) for word in command]
    variables = variables or {}
    environment = {name: value for name, value in os.environ.items() if name not in HIDDEN_VARIABLES}
    shown = shlex.join([*(f"{name}={value}" for name, value in variables.items()),
                        *(word.replace(f"{ROOT}/", "") for word in words)])
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        try:
            process = subprocess.Popen(words, cwd=ROOT, env={**environment, "LC_ALL": "C.UTF-8", **variables},
                                       stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, start_new_session=True)
        except OSError as error:
            raise Failure(f"$ {shown}\n{error}") from error
        running_groups.add(process.pid)
        status = None
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                status = process.wait(timeout)
        finally:
            kill_group(process.pid)
            process.wait()
            running_groups.discard(process.pid)
        stdout.seek(0)
        stderr.seek(0)
        return Result(shown, status, stdout.read().decode(errors="replace"), stderr.read().decode(errors="replace"))
