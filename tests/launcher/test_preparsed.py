"""The preparsed classes are used when they fit the image, and a VM does without them when they do not."""

import mmap
import re
import shutil

from support import IMAGE, SHENVM, ScratchTest, compile_java, run, succeed

SOURCE = """public class Maps {
    public static void main(String[] arguments) throws Exception {
        if (arguments.length > 0) java.util.Optional.empty().get();
        java.util.List<String> maps = java.nio.file.Files.readAllLines(java.nio.file.Path.of("/proc/self/maps"));
        System.out.println(maps.stream().anyMatch(line -> line.endsWith("/classes.preparsed")));
    }
}"""


class PreparsedTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        (cls.scratch / "Maps.java").write_text(SOURCE)
        compile_java(cls.scratch, cls.scratch / "Maps.java")

    def is_mapped(self, launcher, *flags):
        result = succeed(launcher, *flags, "-cp", self.scratch, "Maps")
        self.assertEqual(result.stderr, "")
        return {"true\n": True, "false\n": False}[result.stdout]

    def test_the_switches(self):
        self.assertTrue(self.is_mapped(SHENVM))
        self.assertTrue(self.is_mapped(SHENVM, "-Xverify:all"))
        self.assertFalse(self.is_mapped(SHENVM, "-Xshare:off"))
        self.assertFalse(self.is_mapped(SHENVM, "-XX:-UsePreparsedClasses"))

    def copy_image(self, name):
        copy = self.scratch / name
        (copy / "lib").mkdir(parents=True)
        shutil.copytree(IMAGE / "lib/server", copy / "lib/server")
        (copy / "bin").mkdir()
        launcher = shutil.copy(SHENVM, copy / "bin")
        for path in IMAGE / "conf", *(IMAGE / "lib").iterdir():
            if path.name != "server":
                (copy / path.relative_to(IMAGE)).symlink_to(path)
        return copy, launcher

    def test_a_class_that_was_edited_in_the_image(self):
        copy, launcher = self.copy_image("edited")
        (copy / "lib/modules").unlink()
        with open(shutil.copy(IMAGE / "lib/modules", copy / "lib"), "r+b") as file, mmap.mmap(file.fileno(), 0) as data:
            for found in list(re.finditer(b"No value present", data)):
                data[found.start():found.end()] = b"No VALUE present"
        self.assertTrue(self.is_mapped(launcher))
        self.assertIn("No VALUE present", run(launcher, "-cp", self.scratch, "Maps", "fail").stderr)

    def test_a_file_that_does_not_fit(self):
        copy, launcher = self.copy_image("image")
        self.assertTrue(self.is_mapped(launcher))
        file = copy / "lib/server/classes.preparsed"
        whole = file.read_bytes()
        for name, damaged in ("empty", b""), ("short", whole[:-1]), ("foreign", bytes([whole[0] ^ 1]) + whole[1:]):
            with self.subTest(name):
                file.write_bytes(damaged)
                self.assertFalse(self.is_mapped(launcher))
        file.unlink()
        self.assertFalse(self.is_mapped(launcher))
