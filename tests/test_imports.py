import ast
import multiprocessing
import subprocess
import sys
import threading
import time

import pytest
from samples import ROOT

from horizonband.imports import importing
from horizonband.parallel import cores

# One thread is held up halfway through joblib, while the other asks for a part of it.
RACE = """
import sys, threading, time
from concurrent.futures import ThreadPoolExecutor
from horizonband.parallel import cores, outside_the_lock

halfway = threading.Event()

class Slow:
    def find_spec(self, name, path, target=None):
        if name == "joblib._cloudpickle_wrapper":
            halfway.set()
            time.sleep(0.5)

sys.meta_path.insert(0, Slow())
with ThreadPoolExecutor(2) as pool:
    first = pool.submit(cores)
    assert halfway.wait(60)
    second = pool.submit(outside_the_lock, abs, -1)
assert first.result() > 0 and second.result() == 1
"""


def test_two_threads_may_enter_one_library_at_once():
    run = subprocess.run([sys.executable, "-c", RACE], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr


def is_function(node):
    return isinstance(node, ast.FunctionDef)


def holds_the_lock(node):
    return isinstance(node, ast.With) and "importing" in map(ast.unparse, node.items)


def is_import(node):
    if isinstance(node, ast.Call):
        return ast.unparse(node.func).endswith(("resolve_name", "import_module", "__import__"))
    return isinstance(node, ast.Import | ast.ImportFrom)


def imports_within(tree, is_wanted):
    blocks = filter(is_wanted, ast.walk(tree))
    return {node.lineno for block in blocks for node in ast.walk(block) if is_import(node)}


def test_no_function_that_a_thread_may_run_imports_without_the_lock():
    package, unguarded = ROOT / "src/horizonband", []
    for path in set(package.rglob("*.py")) - {*package.glob("cli/*"), package / "__main__.py"}:
        tree = ast.parse(path.read_bytes())
        lines = imports_within(tree, is_function) - imports_within(tree, holds_the_lock)
        unguarded += [f"{path.name}:{line}" for line in lines]
    assert not unguarded


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_during_an_import_can_import():
    begun = threading.Event()

    def slow_import():
        with importing:
            begun.set()
            time.sleep(0.3)

    threading.Thread(target=slow_import).start()
    begun.wait()
    child = multiprocessing.get_context("fork").Process(target=cores, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
