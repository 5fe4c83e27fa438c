"""Checks that includes point only up the list of layers."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# A folder may include itself and the folders of a lower rank.
RANKS = {"base": 0, "classfile": 1, "gc": 2, "vm": 3, "interp": 4, "jit": 4, "jdk-stubs": 5, "inspect": 6, "tools": 7}
# The same within a layer, lowest first. Its top-level headers are its interface, and lie below all of its folders.
# Its top-level sources lie above them. Other layers see the interface alone.
FOLDERS = {"gc": ["state", "settings", "work", "heap", "space", "policy", "mutator", "phase", "move", "mark", "cycle"]}

# Loading, linking and running call each other in Java itself, so in vm/ only the folders' headers have an order.
VM_HEADERS = ["options", "class", "thread", "load", "link", "object", "monitor", "frame", "continuation", "jni",
              "foreign"]

# The compiler reaches a machine's folder through one header, and only that folder uses the machine's names.
MACHINE, TARGET_HEADER = "jit/x86_64/", "jit/target.h"
MACHINE_NAMES = re.compile(r"\b(R[ABCD]X|R[SD]I|R[SB]P|XMM\d+|X86_\w+|__m(128|256)\w*|__asm__|__builtin_ia32\w+)\b"
                           r"|<(cpuid|\w+intrin)\.h>")


def vm_header_rank(path):
    parts = path.split("/")
    return VM_HEADERS.index(parts[1]) if parts[0] == "vm" and len(parts) > 2 and path.endswith(".h") else None


def rank_in_layer(path):
    layer, *rest = path.split("/")
    if len(rest) == 1:
        return -1 if path.endswith(".h") else len(FOLDERS[layer])
    return FOLDERS[layer].index(rest[0])


def may_include(file, header):
    layer, target = file.split("/")[0], header.split("/")[0]
    if ".." in header.split("/") or target not in RANKS or (target != layer and RANKS[target] >= RANKS[layer]):
        return False
    if header.startswith(MACHINE) and not file.startswith(MACHINE):
        return (file, header) == (TARGET_HEADER, MACHINE + "machine.h")
    ranks = vm_header_rank(file), vm_header_rank(header)
    if None not in ranks:
        return ranks[1] <= ranks[0]
    return target not in FOLDERS or rank_in_layer(header) <= (rank_in_layer(file) if target == layer else -1)


class IncludeTest(unittest.TestCase):
    def test_the_rule(self):
        self.assertTrue(may_include("jit/pipeline.c", "vm/types.h"))
        self.assertFalse(may_include("gc/gc.c", "vm/types.h"))
        self.assertFalse(may_include("jit/pipeline.c", "interp/interp.h"))
        self.assertFalse(may_include("gc/gc.c", "gc/../vm/types.h"))

    def test_the_rule_within_a_layer(self):
        self.assertTrue(may_include("gc/cycle/cycle.c", "gc/mark/mark.h"))
        self.assertTrue(may_include("gc/gc.c", "gc/cycle/control.h"))
        self.assertTrue(may_include("gc/state/state.h", "gc/thread.h"))
        self.assertFalse(may_include("gc/mark/mark.c", "gc/cycle/cycle.h"))
        self.assertFalse(may_include("gc/access.h", "gc/heap/heap.h"))
        self.assertFalse(may_include("vm/gc_host.c", "gc/heap/heap.h"))

    def test_the_rule_for_the_vm(self):
        self.assertTrue(may_include("vm/frame/frame.h", "vm/thread/thread.h"))
        self.assertTrue(may_include("vm/thread/thread.c", "vm/frame/watermark.h"))
        self.assertFalse(may_include("vm/thread/thread.h", "vm/frame/watermark.h"))

    def test_the_rule_for_the_machine(self):
        self.assertTrue(may_include("jit/target.h", "jit/x86_64/machine.h"))
        self.assertTrue(may_include("jit/x86_64/slots.c", "jit/x86_64/assembler/encoder.h"))
        self.assertFalse(may_include("jit/target.h", "jit/x86_64/assembler/encoder.h"))
        self.assertFalse(may_include("jit/backend/moves.c", "jit/x86_64/machine.h"))

    def test_only_its_folder_uses_the_names_of_the_machine(self):
        users = {str(file.relative_to(ROOT)) for file in (ROOT / "jit").rglob("*.[ch]")
                 if MACHINE_NAMES.search(file.read_text())}
        self.assertIn(MACHINE + "machine.h", users)
        self.assertEqual([file for file in users if not file.startswith(MACHINE)], [])

    def test_includes_point_up(self):
        includes = [(str(file.relative_to(ROOT)), header)
                    for folder in RANKS for file in sorted((ROOT / folder).rglob("*")) if file.is_file()
                    for header in re.findall(r'^\s*#\s*include\s+"([^"]+)"', file.read_text(errors="replace"), re.M)]
        self.assertTrue(includes)
        wrong = [f"{file} includes {header}" for file, header in includes if not may_include(file, header)]
        self.assertFalse(wrong, "\n" + "\n".join(wrong))
