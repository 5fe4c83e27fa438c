"""A brief run of the generator. `make test-generated` is the long one."""

import os
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

import compare
import programs


class GeneratedPrograms(unittest.TestCase):
    def test_a_seed_always_gives_the_same_program(self):
        self.assertEqual(programs.generate(1), programs.generate(1))
        self.assertNotEqual(programs.generate(1), programs.generate(2))

    def test_every_engine_prints_what_hotspot_prints(self):
        jdk, image = Path(os.environ["SHENVM_JDK"]), Path(os.environ["SHENVM_IMAGE"])
        with tempfile.TemporaryDirectory() as folder:
            reports = compare.differences(jdk, image, range(1, 4), Path(folder))
        self.assertFalse(reports, "\n".join(reports))
