"""Checks that includes point only up the list of layers."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# A folder may include itself and the folders of a lower rank.
RANKS = {"base": 0, "classfile": 1, "gc": 2, "vm": 3, "interp": 4, "jit": 4, "jdk-stubs": 5, "tools": 6}


def may_include(folder, header):
    target = header.split("/")[0]
    if ".." in header.split("/") or target not in RANKS:
        return False
    return target == folder or RANKS[target] < RANKS[folder]


class IncludeTest(unittest.TestCase):
    def test_the_rule(self):
        self.assertTrue(may_include("jit", "vm/types.h"))
        self.assertFalse(may_include("gc", "vm/types.h"))
        self.assertFalse(may_include("jit", "interp/interp.h"))
        self.assertFalse(may_include("gc", "gc/../vm/types.h"))

    def test_includes_point_up(self):
        includes = [(folder, file, header)
                    for folder in RANKS for file in sorted((ROOT / folder).rglob("*")) if file.is_file()
                    for header in re.findall(r'^\s*#\s*include\s+"([^"]+)"', file.read_text(errors="replace"), re.M)]
        self.assertTrue(includes)
        wrong = [f"{file.relative_to(ROOT)} includes {header}"
                 for folder, file, header in includes if not may_include(folder, header)]
        self.assertFalse(wrong, "\n" + "\n".join(wrong))
