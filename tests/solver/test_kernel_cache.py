"""Compiled kernels are never stale and never fatal. Each run is a process on a copy of the code."""

import os
import shutil
import subprocess
import sys
from inspect import isfunction
from pathlib import Path

import pytest

from solver.compiled.caching import source_files
from tests.harness.servers import ROOT

KERNEL = """from solver.compiled.compiling import kernel
from solver.helper import factor

@kernel
def scaled(x):
    return factor() * x
"""
HELPER = """from solver.compiled.compiling import inlined

@inlined
def factor():
    return {}
"""
USE = """from solver.example import scaled
print(scaled(10), "loaded" if scaled.stats.cache_hits else "compiled")"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "solver"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "solver/compiled", folder / "compiled", ignore=ignored)
    (folder / "__init__.py").touch()
    (folder / "example.py").write_text(KERNEL, encoding="utf-8")
    (folder / "helper.py").write_text(HELPER.format(2), encoding="utf-8")
    return folder


def run(package):
    home = package.with_name("home")
    environment = {"PATH": os.environ["PATH"], "HOME": home, "XDG_CACHE_HOME": home}
    command = [sys.executable, "-B", "-c", USE]
    return subprocess.check_output(command, cwd=package.parent, env=environment, text=True).strip()


@pytest.mark.full
def test_an_edit_to_an_imported_file_is_seen(package):
    assert [run(package), run(package)] == ["20 compiled", "20 loaded"]
    (package / "helper.py").write_text(HELPER.format(3), encoding="utf-8")
    assert run(package) == "30 compiled"


@pytest.mark.full
def test_a_file_cut_short_is_rebuilt(package):
    run(package)
    (entry,) = package.rglob("*.kernel")
    for length in (entry.stat().st_size // 2, 0):
        os.truncate(entry, length)
        assert run(package) == "20 compiled"
    assert run(package) == "20 loaded"


@pytest.mark.full
def test_where_the_package_cannot_be_written_the_users_folder_is_used(package):
    (package / "__pycache__").touch()  # in the folder's way, which stops even root
    assert [run(package), run(package)] == ["20 compiled", "20 loaded"]
    assert list(package.with_name("home").rglob("*.kernel"))


@pytest.mark.slow
def test_with_nowhere_to_keep_kernels_it_says_so_once(package, capfd):
    (package / "example.py").write_text(
        KERNEL + KERNEL.replace("scaled", "another"), encoding="utf-8"
    )
    (package / "__pycache__").touch()
    package.with_name("home").touch()
    assert run(package) == "20 compiled"
    assert capfd.readouterr().err.count("NUMBA_CACHE_DIR") == 1


def test_the_key_of_each_kernel_covers_every_function_that_it_calls():
    def files_used_by(function):
        called = (function.__globals__.get(name) for name in function.__code__.co_names)
        called = (getattr(each, "py_func", each) for each in called)
        ours = [f for f in called if isfunction(f) and f.__module__.startswith("solver.")]
        return {Path(function.__code__.co_filename)}.union(*map(files_used_by, ours))

    modules = [module for name, module in sys.modules.items() if name.startswith("solver.")]
    kernels = {v.py_func for m in modules for v in vars(m).values() if hasattr(v, "py_func")}
    assert max(len(files_used_by(kernel)) for kernel in kernels) > 2
    for kernel in kernels:
        assert files_used_by(kernel) <= source_files(Path(kernel.__code__.co_filename))
    assert ROOT / "solver/precise/mesh/stencils.py" in source_files(
        ROOT / "solver/precise/equation.py"
    )
