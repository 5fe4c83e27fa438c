"""Writes the first inputs of each fuzzer: write_seeds.py JDK CORPUS, from the top of the checkout."""

import io
import struct
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

LARGEST_CLASS = 6000
JAVAC_FLAGS = ["-g", "-parameters", "-nowarn", "-encoding", "UTF-8", "-cp", "/usr/share/java/asm.jar",
               "--add-exports=java.base/jdk.internal.misc=ALL-UNNAMED"]


def class_seeds(jdk: Path) -> list[bytes]:
    """The classes of our own Java tests, with all their debug tables."""
    sources = [str(path) for path in Path("tests/java").rglob("*.java") if path.parent.name != "jdk25"]
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([jdk / "bin/javac", *JAVAC_FLAGS, "-d", out, *sources], check=True)
        classes = [path.read_bytes() for path in sorted(Path(out).rglob("*.class"))]
    return [contents for contents in classes if len(contents) <= LARGEST_CLASS]


def code_seeds() -> list[bytes]:
    return [bytes.fromhex(text) for text in (
        "00 a80007 a80004 b1 4d a80005 a902 4e a903",  # nested subroutines
        "01 000307 a80008 b1 000000 bf 4d 1a 990005 2b 57 a902",  # a subroutine with a branch, and a handler
        "00 bb0004 59 b7000a 4c 8400ff 1a 9afff4 b1",  # objects made in a loop
        "00 1a aa0000 00000013 00000000 00000000 00000014 b1 2b 03 32 c2 b1",  # a switch
    )]


def jar_seeds(some_class: bytes) -> list[bytes]:
    manifest = b"Manifest-Version: 1.0\r\nMain-Class: a.\r\n B\r\n\r\n"
    seeds = [manifest]
    for compression in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", compression) as jar:
            jar.writestr("META-INF/MANIFEST.MF", manifest)
            with jar.open("a/B.class", "w", force_zip64=True) as entry:
                entry.write(some_class)
        seeds += [buffer.getvalue(), b"#!/bin/sh\n" + buffer.getvalue()]
    return seeds


def jimage_seeds() -> list[bytes]:
    """An image whose one resource says that the package `a` is in the module `a`."""
    location = bytes([1 << 3, 1, 3 << 3, 10, 7 << 3, 8, 0])
    strings = b"\0packages\0a\0"
    header = struct.pack("=7I", 0xCAFEDADA, 1 << 16, 0, 1, 1, len(location), len(strings))
    return [header + struct.pack("=iI", -1, 0) + location + strings + struct.pack("=2I", 0, 10)]


def main() -> None:
    classes = class_seeds(Path(sys.argv[1]))
    seeds = {"class": classes, "code": code_seeds(), "jar": jar_seeds(min(classes, key=len)), "jimage": jimage_seeds()}
    for target, inputs in seeds.items():
        folder = Path(sys.argv[2], target)
        folder.mkdir(parents=True, exist_ok=True)
        for number, contents in enumerate(inputs):
            (folder / f"seed-{number}").write_bytes(contents)


if __name__ == "__main__":
    main()
