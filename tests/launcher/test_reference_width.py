"""When references take 32 bits, and how large objects are then."""

from support import JAVA, ROOT, SHENVM, ScratchTest, compile_java, succeed


class ReferenceWidthTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, ROOT / "tests/launcher/app/Sizes.java")

    def sizes(self, *flags, vm=SHENVM):
        return succeed(vm, *flags, "-cp", self.scratch, "app.Sizes").stdout.split()

    def test_objects_are_as_large_as_hotspots(self):
        expected = self.sizes("-Xmx64m", vm=JAVA)
        for heap in ("-Xmx64m", "-Xmx8g", "-Xmx31g"):
            self.assertEqual(self.sizes(heap), expected)

    def test_lrb_saves_the_forwarding_word(self):
        self.assertEqual(self.sizes("-Xmx64m", "-XX:ShenandoahBarriers=lrb"),
                         ["true", "8", "24", "24", "40", "24", "16", "24", "24"])

    def test_references_are_wide_on_request_and_in_large_heaps(self):
        for flag in ("-XX:-UseCompressedOops", "-Xmx32g", "-Xmx1t"):
            self.assertEqual(self.sizes(flag), ["false", "16", "32", "32", "64", "32", "32", "32", "48"])

    def test_asking_for_narrow_ones_in_a_large_heap_is_a_warning(self):
        result = succeed(SHENVM, "-XX:+UseCompressedOops", "-Xmx32g", "-version")
        self.assertIn("needs a heap under 32 GB", result.stdout + result.stderr)
