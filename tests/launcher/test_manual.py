"""The manual's links lead somewhere, the files that it names exist, and the tour's commands print what it shows."""

import re
import unittest

from support import IMAGE, ROOT, ScratchTest, succeed

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCE = r"(?:base|classfile|gc|vm|interp|jit|jdk-stubs|inspect|tools|tests|make)/[\w/.-]*"


def anchors_of(page):
    return {re.sub(r"[^\w -]", "", title).strip().lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)}


def has_placeholder(path):
    return re.search(r"\b[A-Z]{4,}\b", path)


class ReferencesTest(unittest.TestCase):
    def test_links(self):
        links = [(page, *link) for page in PAGES for link in re.findall(r"\]\(([\w/.-]*)#?([\w-]*)\)", page.read_text())]
        self.assertTrue(links)
        for page, name, anchor in links:
            with self.subTest(page=page.name, link=f"{name}#{anchor}"):
                target = page.parent / name if name else page
                self.assertTrue(target.exists())
                if anchor:
                    self.assertIn(anchor, anchors_of(target))

    def test_paths(self):
        paths = [(page.name, path) for page in PAGES for path in re.findall(f"`({SOURCE})`", page.read_text())]
        self.assertTrue(paths)
        self.assertEqual([(page, path) for page, path in paths
                          if not has_placeholder(path) and not (ROOT / path).exists()], [])

    def test_functions(self):
        places = [place for page in PAGES for place in re.findall(rf"`(\w+_\w+)`\s+in\s+`({SOURCE})`", page.read_text())]
        self.assertTrue(places)
        self.assertEqual([(name, path) for name, path in places if name not in (ROOT / path).read_text()], [])


class TourTest(ScratchTest):
    def test_commands_print_what_is_shown(self):
        """A shown line may be cut short, and a remark may follow it after a wide gap."""
        tour = (ROOT / "docs/tour.md").read_text()
        printed = ""
        for language, block in re.findall(r"^```(\w*)\n(.*?)^```", tour, re.M | re.S):
            if language == "sh":
                commands = block.replace("build/image", str(IMAGE)).replace("build/tour", str(self.scratch))
                printed = succeed("sh", "-ec", commands, cwd=ROOT).stdout
            elif not language:
                for line in block.splitlines():
                    self.assertIn(re.split(r" {6,}", line)[0], printed)
        self.assertIn("Regions from", (self.scratch / "gc.log").read_text())
        self.assertTrue((self.scratch / "gc.html").exists())
