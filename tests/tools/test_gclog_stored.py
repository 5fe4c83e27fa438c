"""What users stored keeps opening. stored/ holds logs that released versions of shenvm wrote, each with the JSON and
the CSV that the same release made of it. Add to that folder; never write its files again."""

import json
import shutil
from pathlib import Path

from gclog_support import GclogCase

STORED = Path(__file__).with_name("stored")


def known_part(new, old):
    """All that `new` says about the fields of `old`. Only the top level may gain fields."""
    return {key: new.get(key, "missing") for key in old}


class Stored(GclogCase):
    def test_released_logs_give_the_released_figures_and_events(self):
        logs = sorted(STORED.glob("*.log"))
        self.assertGreaterEqual(len(logs), 3)
        for path in logs:
            with self.subTest(path.name):
                shutil.copy(path, self.folder)
                [released] = json.loads(path.with_suffix(".json").read_text())
                [current] = self.columns(path.name)
                self.assertEqual(known_part(current, released), released)
                self.assertEqual([key for key in current if key in released], list(released))
                self.assertEqual(self.gclog("--csv", path.name), (path.with_suffix(".csv").read_text(), ""))
