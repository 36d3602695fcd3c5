import shutil
import subprocess

import pytest

STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]


@pytest.fixture(autouse=True)
def needs_gcc():
    if not shutil.which("gcc"):
        pytest.skip("needs gcc")


@pytest.fixture
def command(tmp_path):
    """command(*words) runs in the temporary folder, must succeed, and gives what it printed."""

    def command(*words):
        if not shutil.which(words[0]):
            pytest.skip(f"needs {words[0]}")
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return command


@pytest.fixture
def run_c(command, tmp_path):
    """run_c(export, *flags) builds its test program with every warning on, and runs it; or else a `main` of our own."""

    def run_c(export, *flags, main=None, compiler="gcc"):
        header, source, program, _ = export.files
        if main:
            program = tmp_path / "main.c"
            program.write_text(
                f'#include <math.h>\n#include <stdio.h>\n#include "{header}"\nint main(void) {{\n{main}\n}}\n'
            )
        command(compiler, *STRICT, "-O2", *flags, source, program, "-lm", "-o", "program")
        return command(tmp_path / "program")

    return run_c
