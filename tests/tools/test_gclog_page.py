"""The page, as someone with a browser and a mouse meets it."""

import tempfile
from pathlib import Path

from browser import Browser
from gclog_support import LINES, SAMPLES, GclogCase, log_text

AWKWARD_NAME = '=<img src=x onerror="a()">,&\'\\é'
AWKWARD_PHASE = 'Pause </script></pre><b>"x" ' + "with a very long name " * 4 + "indeed"
MAPS = [
    (103, "gc,region", "GC(0) Regions from 0 of 6 after Concurrent marking: cX2*2 RXX"),
    (103, "gc,region", "GC(0) Regions from 3 of 6 after Concurrent marking: r55 f*2"),
    (150, "gc,region", "GC(0) Regions from 0 of 6 after a phase whose other line was dropped: f*3"),
    (160, "gc,region", 'GC(0) Regions from 0 of 6 after damage: f*5 "><'),
    (200, "gc,region", "GC(0) Regions from 0 of 6 after Concurrent evacuation: eX2*2 RXX r99 f*2"),
    (1000, "gc,region", f"GC(2) Regions from 0 of 6 after {AWKWARD_PHASE}: f*2 RXX r99 f hXX"),
]
LOG = log_text(lines=sorted([*LINES, *MAPS, (2000, "gc", f"GC(3) {AWKWARD_PHASE} 1.000ms")], key=lambda line: line[0]))
CHOSEN = ["c uX l2", "c uX l2", "r old uX lX", "r u5 l5", "f u0 l0", "f u0 l0"]
PAUSES = "[aria-label='Pauses over time']"
IS_CLIPPED = """{
    const [inner, outer] = [it, it.closest(".chart")].map(element => element.getBoundingClientRect());
    return inner.left < outer.left - 0.5 || inner.right > outer.right + 0.5 || inner.top < outer.top - 0.5
        || inner.bottom > outer.bottom + 0.5 ? it.textContent : "";
}"""


class Page(GclogCase):
    @classmethod
    def setUpClass(cls):
        profile = tempfile.TemporaryDirectory(prefix="shenvm-browser-", ignore_cleanup_errors=True)
        cls.addClassCleanup(profile.cleanup)
        cls.browser = Browser(profile.name)
        cls.addClassCleanup(cls.browser.close)

    def open(self, **options):
        self.gclog("--html", "page.html", self.write(AWKWARD_NAME, LOG),
                   self.write("g1", (SAMPLES / "g1-17.log").read_text()))
        self.browser.open(Path(self.folder, "page.html"), **options)

    def tearDown(self):
        self.assertEqual(self.browser.seen("Runtime.exceptionThrown") + self.browser.seen("Log.entryAdded"), [])
        self.assertEqual(len(self.browser.seen("Network.requestWillBeSent")), 1)

    def texts(self, selector):
        return self.browser.each(selector, "it.textContent")

    def place(self, seconds, height=0.5):
        """On the screen, in the unzoomed plot of pauses, whose run is 2 s long."""
        [(left, top, right, bottom, matrix)] = self.browser.each(
            PAUSES, "[...it.dataset.box.split(',').map(Number), ['a', 'e', 'f'].map(key => it.getScreenCTM()[key])]")
        scale, x, y = matrix
        return x + scale * (left + (right - left) * seconds / 2), y + scale * (bottom + (top - bottom) * height)

    def test_without_scripts(self):
        self.open(scripts=False)
        self.assertEqual(self.browser.each(".chart", "it.ariaLabel"),
                         ["Heap over time", "Pauses over time", *["Phase timeline"] * 2, "Pause percentiles"])
        self.assertEqual(self.browser.each(".dots", "it.getAttribute('d').split('M').length - 1"), [6, 28])
        self.assertEqual(self.browser.each(".map i", "it.className"), CHOSEN)
        self.assertEqual(self.browser.each("button, [type=range]", "it.checkVisibility()"), [False] * 3)
        self.assertLessEqual({AWKWARD_PHASE, "54.750"}, {text.strip() for text in self.texts("td")})
        self.assertIn(AWKWARD_NAME, self.texts(".finding b"))
        self.assertEqual(self.texts("img"), [])
        self.assertEqual(set(self.browser.each(".chart text", IS_CLIPPED)), {""})

    def test_hover_and_zoom(self):
        self.open()
        self.browser.mouse("Moved", *self.place(1, 0.9))
        self.assertEqual(self.texts("#tip"), [f"{AWKWARD_NAME}\n50 ms at 1.000 s"])
        self.browser.drag(self.place(0.49), self.place(1.11))
        ticks = self.browser.each(".timed .across", "[...it.querySelectorAll('text')].map(tick => tick.textContent)")
        self.assertEqual(ticks, [["0.5 s", "0.6 s", "0.7 s", "0.8 s", "0.9 s", "1 s", "1.1 s"]] * 4)
        self.assertEqual(set(self.browser.each(".chart text", IS_CLIPPED)), {""})
        self.browser.mouse("Moved", *self.place(2 * (1 - 0.49) / 0.62, 0.9))
        self.assertIn("50 ms at 1.000 s", self.texts("#tip")[0])
        self.browser.click("#whole")
        self.assertEqual(self.texts(f"{PAUSES} .across text"), ["0 s", "0.5 s", "1 s", "1.5 s", "2 s"])

    def test_the_map_follows_the_slider_and_the_plots(self):
        self.open()
        self.assertEqual(self.browser.each("[type=range]", "it.max"), ["2"])
        self.browser.click("[type=range]")
        self.assertEqual(self.texts(".regions output"), ["0.200 s: GC(0) after Concurrent evacuation"])
        self.assertEqual(self.browser.each(".map i", "it.className")[:4],
                         ["e uX l2", "e uX l2", "r old uX lX", "r u9 l9"])
        [playhead] = self.browser.each(f"{PAUSES} .playhead", "it.getBoundingClientRect().x")
        self.assertAlmostEqual(playhead, self.place(0.2)[0], delta=1)
        self.browser.drag(self.place(0.05), self.place(0.05))
        self.assertEqual(self.browser.each(".map i", "it.className"), CHOSEN)
        self.browser.click(".regions button")
        self.browser.evaluate("""new Promise(done => setInterval(
            () => document.querySelector(".regions button").textContent === "Play" && done(), 20))""")
        self.assertEqual(self.texts(".regions output"), [f"1.000 s: GC(2) after {AWKWARD_PHASE}"])
        box = self.browser.each(".map i", "it.getBoundingClientRect().toJSON()")[3]
        self.browser.mouse("Moved", box["x"] + 3, box["y"] + 3)
        self.assertEqual(self.texts("#tip"), ["Region 3: regular\n90% used, 90% alive"])
