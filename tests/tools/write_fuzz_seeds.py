"""Writes the samples of shenvm-gclog's tests into a folder, as the first inputs of its fuzzer."""

import sys
from pathlib import Path

import test_gclog_legacy as legacy
import test_gclog_page as page
import test_gclog_sources as sources
from gclog_support import SAMPLES

seeds = [
    page.LOG,
    *(path.read_text() for path in SAMPLES.iterdir()),
    *(legacy.HEADER + text for _, text, _ in legacy.SAMPLES.values()),
    *("\n".join(map(wrap, sources.LEGACY.splitlines())) for wrap in sources.WRAPPERS.values()),
    *("\n".join(prefix(*line) for line in sources.TWO_SERVICES) for prefix in sources.SERVICE_PREFIXES.values()),
]
folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
for number, text in enumerate(seeds):
    (folder / f"seed-{number}").write_text(text)
