"""Searches the models of tests/model with Spin: each as it stands, and then with one fault at a time."""

import re
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Optional

from case import ROOT, Case, Failure, Result, run

MODELS = ROOT / "tests/model"
QUICK_OPERATIONS = 2
# Every fault shows within this many.
FAULT_OPERATIONS = 3


@dataclass(frozen=True)
class Model:
    file: str
    variant: Optional[str]
    operations: Optional[int]  # of both threads together; None for any number
    faults: list[str]  # each is a macro in the model

    def __str__(self) -> str:
        return "model/" + self.file + (f"-{self.variant.lower()}" if self.variant else "")


ALL = [
    Model("marking", None, 4, ["WITHOUT_SATB", "WITHOUT_CLONE", "INIT_MARK_BY_HANDSHAKE", "ONE_ROUND"]),
    Model("marking", "IU", 4, ["WITHOUT_IU", "WITHOUT_CLONE"]),
    Model("references", None, 4,
          ["EARLY_FINALIZERS", "WITHOUT_WEAK", "WITHOUT_REVIVAL_FLAG", "FINAL_MARK_BY_HANDSHAKE"]),
    Model("old_marking", None, 3, ["WITHOUT_SATB", "WITHOUT_ELDER", "DROP_OLD_RECORDS"]),
    Model("evacuation", None, None,
          ["WITHOUT_READ", "WITHOUT_WRITE", "WITHOUT_ACMP", "WITHOUT_STOREVAL", "WITHOUT_CAS", "WITHOUT_CLONE",
           "KEEP_THREAD_ROOTS", "STAY_WITHOUT_CAS", "FINAL_MARK_BY_HANDSHAKE"]),
    Model("evacuation", "LRB", None, ["WITHOUT_LOADREF", "WITHOUT_CAS", "WITHOUT_CLONE", "STAY_WITHOUT_CAS"]),
    Model("remembered", None, None,
          ["WITHOUT_CARD", "CARD_BEFORE_STORE", "CLEAN_AFTER_READING", "SAFEPOINT_AFTER_ALLOCATION"]),
    Model("remembered", "PARTIAL", None, ["WITHOUT_CONNECTION"]),
    Model("regions", None, None, ["WITHOUT_RECALL", "LOOK_BEFORE_PINNING", "CHOOSE_WITHOUT_SECOND_LOOK"]),
]
QUICK_FAULTS = ["EARLY_FINALIZERS", "WITHOUT_CARD"]
# Spin writes the search as C. One that fails leaves a trail, which Spin then replays.
SEARCH = ('cp tests/model/*.pml "$0" && cd "$0" && spin {macros} -a {file} && gcc -w {level} -DSAFETY pan.c -o pan && '
          "./pan -m100000 -w{log_states} && if [ -f {file}.trail ]; then spin {macros} -t -p {file} > steps; fi")


def name_of(model: Model, fault: Optional[str]) -> str:
    return str(model) + (f":{fault.lower().replace('_', '-')}" if fault else "")


def folder_of(model: Model, fault: Optional[str]) -> Path:
    return ROOT / "build/tests" / name_of(model, fault)


def search(model: Model, operations: Optional[int], fault: Optional[str]) -> Result:
    folder = folder_of(model, fault)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    macros = filter(None, [model.variant, fault, operations and f"OPERATIONS={operations}"])
    is_short = fault is not None or operations == QUICK_OPERATIONS
    script = SEARCH.format(file=f"{model.file}.pml", macros=" ".join(f"-D{name}" for name in macros),
                           level="-O0" if is_short else "-O1", log_states=20 if is_short else 24)
    return run(["sh", "-c", script, folder])


def expect_sound(model: Model, operations: Optional[int]) -> int:
    result = search(model, operations, None)
    if re.search(r"errors: [1-9]", result.stdout):
        raise Failure(f"{result.report()}\nThe steps that lead there are in {folder_of(model, None) / 'steps'}.")
    if "errors: 0" not in result.checked().stdout or re.search("too small|not completed", result.stdout):
        raise Failure(f"{result.report()}\nThe search was cut short.")
    if re.search(r'unreached in proctype collector\n(\t.*\n)*?\t.*"-end-"', result.stdout):
        raise Failure(f"{result.report()}\nThe collector never gets to its end.")
    return 1


def expect_found(model: Model, fault: str) -> int:
    result = search(model, FAULT_OPERATIONS, fault)
    if not re.search(r"assertion violated \w+ \(at depth", result.stdout):
        raise Failure(f"{result.report()}\nNo invariant failed.")
    return 1


def expect_functions_exist() -> int:
    sources = "".join(file.read_text() for layer in ("gc", "jit/passes") for file in (ROOT / layer).rglob("*.[ch]"))
    defined = set(re.findall(r"^\w.*\b(\w+)\(.*[{,]$", sources, re.MULTILINE))
    for file in MODELS.glob("*.pml"):
        names = re.search(r"Stands for: ((\w+,[\s*]+)*\w+)", file.read_text())
        missing = set(re.findall(r"\w+", names[1])) - defined if names else {"no function"}
        if missing:
            raise Failure(f"{file.name} stands for {', '.join(sorted(missing))}, which the collector does not have.")
    return 1


def cases(is_quick: bool) -> list[Case]:
    return [Case("model/functions", expect_functions_exist),
            *(Case(str(model), partial(expect_sound, model, QUICK_OPERATIONS if is_quick else model.operations))
              for model in ALL),
            *(Case(name_of(model, fault), partial(expect_found, model, fault))
              for model in ALL for fault in model.faults if not is_quick or fault in QUICK_FAULTS)]
