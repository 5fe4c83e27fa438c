"""Installs and packs the image, and runs it from there with nothing on the path. Keeps the manual in step with the VM."""

import re

from support import IMAGE, ROOT, SHENVM, ScratchTest, compile_java, succeed


def make(*arguments):
    succeed("make", "-C", ROOT, "--old-file=image", f"IMAGE={IMAGE}", *arguments)


class InstallTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        compile_java(cls.scratch, ROOT / "tests/launcher/app/Echo.java")

    def assert_runs(self, launcher, home):
        link = self.scratch / "link"
        link.unlink(missing_ok=True)
        link.symlink_to(launcher)
        result = succeed(link, "app/Echo.class", "java.home", cwd=self.scratch, PATH="", JAVA_HOME="")
        self.assertEqual(result.stdout, f"java.home={home}\n")

    def test_install_and_uninstall(self):
        settings = f"DESTDIR={self.scratch}/stage é", "PREFIX=/opt/two  words"
        root = self.scratch / "stage é/opt/two  words"
        (root / "bin").mkdir(parents=True)
        (root / "bin/java").write_text("someone else's")
        make("install", *settings)
        make("install", *settings)
        self.assert_runs(root / "bin/shenvm", root / "lib/shenvm")
        self.assertTrue((root / "share/man/man1/shenvm.1").is_file())
        self.assertEqual([path for path in root.rglob("*") if root not in path.resolve(strict=True).parents], [])
        make("uninstall", *settings)
        self.assertEqual([path for path in root.rglob("*") if not path.is_dir()], [root / "bin/java"])

    def test_the_tarball(self):
        make("dist", f"DIST={self.scratch}/shenvm.tar.gz")
        succeed("tar", "xf", "shenvm.tar.gz", cwd=self.scratch)
        [home] = self.scratch.glob("shenvm-*-linux-*")
        version = re.search(r"\((.+?)\)", succeed(SHENVM, "-Xinternalversion").stdout)[1]
        self.assertEqual(home.name, f"shenvm-{version}-linux-x86_64")
        self.assert_runs(home / "bin/shenvm", home)
        self.assertTrue((home / "docs/compatibility.md").is_file())
        self.assertTrue((home / "legal/java.sql/LICENSE").is_file())

    def test_the_manual_lists_every_flag(self):
        tables = (ROOT / "docs/options.md").read_text().partition("<!-- make options-doc")[2].partition("-->")[2]
        # The manual gives the release build's defaults. Debug builds differ in one.
        flags = succeed(SHENVM, "-XX:+PrintFlagsWithComments").stdout.replace("`VerifyIR` | true", "`VerifyIR` | false")
        self.assertEqual(tables.strip(), flags.strip(),
                         "\nThe flag tables have changed. Run 'make options-doc' and commit docs/options.md.")

    def test_the_help_and_the_man_page_name_only_real_flags(self):
        flags = set(re.findall(r"^\| `(\w+)`", succeed(SHENVM, "-XX:+PrintFlagsWithComments").stdout, re.MULTILINE))
        for text in succeed(SHENVM, "--help").stdout, (ROOT / "docs/shenvm.1").read_text():
            named = set(re.findall(r"XX:[-+]?(\w+)", text))
            self.assertTrue(named)
            self.assertEqual(named - flags, set())
