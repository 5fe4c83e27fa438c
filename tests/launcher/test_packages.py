"""The scripts that find and install Debian packages, against stand-ins for the system's commands."""

import shutil

from support import JDK, ROOT, ScratchTest, run, succeed


class PackagesTest(ScratchTest):
    def install(self, *packages, user, has_sudo=True):
        """Only `present` counts as installed. The stand-ins print how they were called."""
        folder = self.scratch / f"{self.id()}-{user}-{has_sudo}"
        folder.mkdir()
        commands = {"id": f"echo {user}", "apt-get": 'echo apt-get "$@"',
                    "dpkg-query": '[ "$4" = present ] && echo install ok installed'}
        if has_sudo:
            commands["sudo"] = 'printf "sudo "; "$@"'
        for name, body in commands.items():
            (folder / name).write_text(f"#!/bin/sh\n{body}\n")
            (folder / name).chmod(0o755)
        for name in "grep", "env":
            (folder / name).symlink_to(shutil.which(name))
        return run(ROOT / "make/install-packages", *packages, PATH=str(folder))

    def test_nothing_is_missing(self):
        result = self.install("present", user=1000)
        self.assertEqual((result.returncode, result.stdout), (0, ""))

    def test_only_missing_packages_are_installed_and_sudo_only_if_needed(self):
        self.assertRegex(self.install("present", "absent", user=0).stdout, r"\napt-get install [-\w ]*recommends absent\n")
        self.assertRegex(self.install("absent", user=1000).stdout, r"\nsudo apt-get install .* absent\n")

    def test_without_sudo(self):
        result = self.install("absent", user=1000, has_sudo=False)
        self.assertEqual(result.returncode, 1)
        self.assertIn("As root, run: apt-get install absent", result.stderr)

    def test_a_build_names_what_it_lacks(self):
        succeed(ROOT / "make/check-packages", "gcc", JDK)
        result = run(ROOT / "make/check-packages", "no-such-compiler", "")
        self.assertEqual((result.returncode, result.stderr),
                         (1, "Missing packages: gcc openjdk-17-jdk-headless. Run 'make deps' to install them.\n"))
