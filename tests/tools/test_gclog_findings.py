"""The sentences above the table, and --fail-if."""

from gclog_support import GclogCase, log_text


def collections(after=lambda n: 20, millis=1, title="Pause Full (Ergonomics)", collector="Parallel", more=()):
    lines = [(1000 * (n + 1), "gc", f"GC({n}) {title} 190M->{after(n)}M(200M) {millis:.3f}ms") for n in range(20)]
    return log_text(lines=[(1, "gc", f"Using {collector}"), *lines, *((20_500, "gc", line) for line in more)])


class Findings(GclogCase):
    def sentences(self, **logs):
        table, _ = self.gclog(*(self.write(name, text) for name, text in logs.items()))
        return table.partition("\n\n")[0].splitlines() if "\n\n" in table else []

    def test_nothing_is_said_where_nothing_stands_out(self):
        self.assertEqual(self.sentences(a=collections(), b=collections(millis=1.1)), [])
        self.assertEqual(self.sentences(warms_up=collections(after=lambda n: min(10 * n, 60))), [])
        self.assertEqual(self.sentences(saw=collections(after=lambda n: 20 + 20 * (n % 5))), [])

    def test_comparison(self):
        self.assertEqual(self.sentences(a=collections(millis=4), b=collections(after=lambda n: 50)), [
            "b pauses less at worst: 1 ms, where a has 4 ms (4 times as much).",
            "b pauses less at the median: 1 ms, where a has 4 ms (4 times as much).",
            "b loses less of its run to pauses and stalls: 0.1%, where a has 0.4% (4 times as much).",
            "a keeps less heap after a collection, on average: 20 MB, where b has 50 MB (2.5 times as much)."])

    def test_each_fault_with_its_evidence(self):
        for text, pattern in (
            (collections(after=lambda n: 20 + 4 * n),
             "has a live set that keeps growing.* 20 MB to 40 MB, 60 MB and 80 MB"),
            (collections(after=lambda n: 20 + 4 * n, title="Pause Young"), "may have a live set .* all young"),
            (collections(title="Pause Degenerated GC (Mark)"), "20 of 20 cycles degenerated.* up to 1 ms"),
            (collections(collector="G1"), "fell back to a full collection in 20 of 20"),
            (collections(title="Pause Full (System.gc())", collector="G1"), r"System.gc\(\) often.* 20 of its 20"),
            (collections(more=["Allocation Stall (main) 40.000ms"]), "wait for memory: 1 stall took 40 ms"),
            (collections(more=["  900 of 20000 ms (4.5%): <total>"]),
             "pacing stalled them for 900 ms in a run of 20.5 s"),
            (collections(more=['Safepoint "X", Reaching safepoint: 30000000 ns, Total: 31000000 ns']),
             "slow safe.* 30 ms"),
            (collections(millis=300), "spent 30% of its 20 s in pauses"),
        ):
            with self.subTest(pattern):
                [finding] = self.figures(text)["findings"]
                self.assertRegex(finding, pattern)
                self.assertEqual(self.sentences(a=text), [f"a {finding}"])

    def test_thresholds(self):
        self.write("a", collections(millis=2))
        for condition, status in {
            "pauses.p99_ms>1": 2, "pauses.p99_ms>2": 0, "pauses.p99_ms >= 2": 2, "running_percent<99.9": 2,
            "cycles.full!=20": 0, "cycles.full==20": 2, "mmu_percent.1s<=50": 0, "causes.Ergonomics>19": 2,
            "causes.System.gc()>0": 0, "phases.Pause Full.max_ms>1.5": 2,
        }.items():
            with self.subTest(condition):
                output, errors = self.gclog("--fail-if", condition, "a", status=status)
                self.assertIn("Pauses", output)
                self.assertEqual(condition in errors, status == 2)
        _, errors = self.gclog("--fail-if=cycles.young>0", "--fail-if=pauses.max_ms>1", self.write("b", collections()),
                               "a", status=2)
        self.assertEqual(errors, "shenvm-gclog: a: pauses.max_ms is 2, which meets 'pauses.max_ms>1'\n")

    def test_a_threshold_that_cannot_be_judged_fails(self):
        self.write("a", collections())
        for condition, message in {"pauses.p98_ms>1": "no such figure", "pauses.p99_ms": "a comparison and a number",
                                   "pauses.p99_ms>1ms": "and a number",
                                   "safepoints.max_ms>1": "lacks the figure"}.items():
            self.assertIn(message, self.gclog("--fail-if", condition, "a", status=1)[1])
