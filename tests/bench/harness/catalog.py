"""What can be measured, and on which VMs."""

import json
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
HDR_HISTOGRAM = "/usr/share/java/hdrhistogram.jar"
LIBRARY_JARS = (ROOT / "tests/bench/libraries/class-path").read_text().strip()

VMS = {
    "brooks": "shenvm -XX:ShenandoahBarriers=brooks",
    "lrb": "shenvm -XX:ShenandoahBarriers=lrb",
    "satb": "shenvm -XX:ShenandoahGCMode=satb",
    "partial": "shenvm -XX:ShenandoahBarriers=lrb -XX:ShenandoahGCMode=partial",
    "interpreter": "shenvm -Xint",
    "shenandoah": "java -XX:+UseShenandoahGC -XX:+UseTransparentHugePages",
    "shenandoah-plain": "java -XX:+UseShenandoahGC",
    "g1": "java -XX:+UseG1GC -XX:+UseTransparentHugePages",
    "parallel": "java -XX:+UseParallelGC -XX:+UseTransparentHugePages",
    "serial-c1": "java -XX:+UseSerialGC -XX:TieredStopAtLevel=1",
    "generational-25": "java25 -XX:+UseShenandoahGC -XX:ShenandoahGCMode=generational -XX:+UseTransparentHugePages",
    "zgc-25": "java25 -XX:+UseZGC -XX:+UseTransparentHugePages",
}
JAVA_25 = next(iter(sorted(Path("/usr/lib/jvm").glob("*-25-*/bin/java"))), None)
PEERS = ["shenandoah", "shenandoah-plain", "serial-c1"]

WORKLOAD_HEAPS = {"Lru": "4g", "Cache": "2g", "DeepStacks": "1g", "RequestServer": "1g", "BinaryTrees": "1g",
                  "Splay": "1g", "WeakChurn": "512m", "StillLiveSet": "2g"}

SINGLE_BARRIERS = {"brooks": ["SATB", "Write+StoreVal", "Read", "Acmp+CAS+Clone", "Card"],
                   "lrb": ["SATB", "LoadRef", "CAS+Clone", "Card"]}
# Those that work on objects. Loops over numbers have their barriers hoisted, and would only dilute the mean.
BARRIER_KERNELS = ["Allocation", "Dispatch", "Graph", "HashMaps", "Regex", "Sorting", "Streams", "Strings",
                   "Bytecodes", "Html", "Json", "Lzma", "Multimaps"]
WARM_PROGRAMS = ["javac", "h2", "rhino", "lucene", "xalan"]
SCALING = {
    "live-1x": ("Lru", "1600m", ["kept=400", "trees=12000"]),
    "live-10x": ("Lru", "16g", ["kept=4000", "trees=80000"]),
    "roots-1x": ("DeepStacks", "1g", []),
    "depth-10x": ("DeepStacks", "1g", ["depth=10000"]),
    "references-10x": ("DeepStacks", "1g", ["references=2000000"]),
}


class UsageError(Exception):
    """The command line asks for something that cannot be done."""


@dataclass(frozen=True)
class Vm:
    name: str
    command: list[str]

    @property
    def is_shenvm(self) -> bool:
        return Path(self.command[0]).resolve().with_name("shenvm-gclog").exists()

    def log_flags(self, log: Path) -> list[str]:
        """Few lines, and all asynchronous: HotSpot would otherwise write them inside the pauses being measured."""
        tags = "gc,gc+init,safepoint"
        if self.is_shenvm:
            tags += ",gc+stall"
        elif "-XX:+UseZGC" in self.command:
            tags += ",gc+phases"
        return ["-Xlog:async", f'-Xlog:{tags}:file="{log}"::filecount=0']


@dataclass(frozen=True)
class Benchmark:
    name: str
    arguments: list[str]  # all that follows the VM's own flags
    heap_flags: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Suite:
    name: str
    benchmarks: list[Benchmark]
    default_vms: list[str]
    runs_per_repeat: int = 1
    logs_gc: bool = False
    checks_output: bool = True
    repeats_slow_peers: bool = True
    may_time_out: bool = True
    interleaves: bool = False  # the benchmarks take turns too, as they are compared with each other


@dataclass(frozen=True)
class Settings:
    build: Path
    jdk: Path
    classes: Path
    size: str
    parameters: list[str]

    def program(self, name: str) -> Path:
        return (self.jdk if name == "java" else self.build / "image") / "bin" / name


def parse_vm(text: str, flags: list[str], settings: Settings) -> Vm:
    """A name from VMS, or NAME=COMMAND, where the command starts with shenvm, java, java25, such a name or a path."""
    name, equals, command = text.partition("=")
    if not equals and name not in VMS:
        raise UsageError(f"no VM is called '{name}': give one of {', '.join(VMS)}, or NAME='shenvm FLAGS'")
    words = shlex.split(command if equals else name)
    if not words or not name or "/" in name:
        raise UsageError(f"'{text}' is not NAME=COMMAND")
    words[:1] = VMS.get(words[0], "").split() or words[:1]
    if words[0] == "java25":
        if JAVA_25 is None:
            raise UsageError(f"the VM '{name}' needs a JDK 25 in /usr/lib/jvm")
        words[0] = str(JAVA_25)
    program = settings.program(words[0]) if words[0] in ("shenvm", "java") else Path(words[0])
    if not program.is_file() or not os.access(program, os.X_OK):
        raise UsageError(f"the VM '{name}' needs {program}, which is not a program")
    return Vm(name, [str(program.absolute()), *words[1:], *flags])


def installed(names: list[str]) -> list[str]:
    return [name for name in names if JAVA_25 is not None or not VMS[name].startswith("java25")]


def names_in(folder: str) -> list[str]:
    return sorted(source.stem for source in (ROOT / "tests/bench" / folder).glob("*.java")
                  if "void main(" in source.read_text())


def own_benchmark(name: str, heap: str, settings: Settings) -> Benchmark:
    reads_latency = name in ["RequestServer", *names_in("latency")]
    jars = [HDR_HISTOGRAM] if reads_latency else [LIBRARY_JARS] if name in names_in("libraries") else []
    class_path = os.pathsep.join([str(settings.classes), *jars])
    heap = "64m" if settings.size == "small" else heap
    return Benchmark(name, ["-cp", class_path, name, "report=true", f"size={settings.size}", *settings.parameters],
                     [f"-Xms{heap}", f"-Xmx{heap}"])


def kernels(settings: Settings) -> Suite:
    return Suite("kernels", [own_benchmark(name, "512m", settings) for name in names_in("kernels")],
                 ["brooks", "lrb", "interpreter", "shenandoah"])


def libraries(settings: Settings) -> Suite:
    return Suite("libraries", [own_benchmark(name, "512m", settings) for name in names_in("libraries")],
                 ["brooks", "lrb", "shenandoah"])


def barriers(model: str, settings: Settings) -> Suite:
    """Each barrier alone, all of them idle, and the default mode, beside the same model with none."""
    base = f"{model} -XX:+AlwaysPreTouch"
    passive = f"{base} -XX:ShenandoahGCMode=passive"
    switches = {name: " ".join(f"-XX:+Shenandoah{each}Barrier" for each in name.split("+"))
                for name in SINGLE_BARRIERS[model]}
    vms = [f"passive={passive}", *(f"{name}={passive} {switch}" for name, switch in switches.items()),
           f"all={passive} {' '.join(switches.values())}", f"default={base}"]
    settings = replace(settings, parameters=["warmup-millis=1200", "millis=500", *settings.parameters])
    return Suite(f"barriers-{model}", [own_benchmark(name, "512m", settings) for name in BARRIER_KERNELS], vms)


def scaling(settings: Settings) -> Suite:
    """Pairs of runs, in which one thing grows tenfold."""
    benchmarks = []
    for label, (name, heap, parameters) in SCALING.items():
        plain = own_benchmark(name, heap, settings)
        arguments = [*plain.arguments, *(parameters if settings.size == "full" else [])]
        benchmarks.append(Benchmark(label, arguments, plain.heap_flags))
    return Suite("scaling", benchmarks, ["brooks", "lrb"], logs_gc=True)


def workloads(settings: Settings) -> Suite:
    return Suite("workloads", [own_benchmark(name, heap, settings) for name, heap in WORKLOAD_HEAPS.items()],
                 installed(["brooks", "lrb", "shenandoah", "g1", "parallel", "generational-25", "zgc-25"]),
                 logs_gc=True)


def footprint(settings: Settings) -> Suite:
    """Full collections, so that the heap holds nothing but what is alive."""
    plain = own_benchmark("Footprint", "1g", settings)
    return Suite("footprint", [replace(plain, arguments=["-XX:-ExplicitGCInvokesConcurrent", *plain.arguments])],
                 ["brooks", "lrb", "shenandoah", "g1"])


def java25(settings: Settings) -> Suite:
    """Virtual threads and foreign calls, for an image built on JDK 25."""
    parked = own_benchmark("ParkedThreads", "4g", settings)
    parked = replace(parked, heap_flags=parked.heap_flags[1:])  # the heap grows, so that resident memory counts
    downcall = own_benchmark("Downcall", "512m", settings)
    benchmarks = [parked, replace(parked, name="NoParkedThreads", arguments=[*parked.arguments, "threads=0"]),
                  replace(parked, name="UnstartedThreads", arguments=[*parked.arguments, "parked=0"]),
                  own_benchmark("HandOver", "512m", settings),
                  replace(downcall, arguments=["--enable-native-access=ALL-UNNAMED", *downcall.arguments])]
    return Suite("java25", benchmarks, ["brooks", "lrb", "shenandoah"], logs_gc=True)


def startup(settings: Settings) -> Suite:
    benchmarks = [Benchmark(name, ["-cp", str(settings.classes), name]) for name in ("Hello", "FirstProgram")]
    return Suite("startup", benchmarks, ["brooks", "lrb", "shenandoah-plain"], runs_per_repeat=15)


def programs(settings: Settings, only: str) -> Suite:
    """The test runner knows the real programs, and compiles the drivers of those that are installed."""
    listing = subprocess.run([sys.executable, str(ROOT / "tests/runner"), "--jdk", str(settings.jdk), "--build",
                              str(settings.build), f"--only={only}", "program-commands", "--size", settings.size],
                             stdout=subprocess.PIPE, text=True, check=False)
    if listing.returncode != 0:
        raise UsageError(f"the real programs could not be prepared\n{listing.stdout}")
    commands: dict[str, list[str]] = json.loads(listing.stdout)
    return Suite("programs", [Benchmark(name, arguments, ["-Xmx1g"]) for name, arguments in commands.items()],
                 ["brooks", "lrb", "shenandoah"])


def soak(settings: Settings) -> Suite:
    """An hour of Tomcat. It checks its own pages, and how many it serves depends on the clock."""
    servers = programs(settings, "^tomcat$").benchmarks
    if not servers:
        raise UsageError("soak needs Tomcat. Run 'make program-deps'")
    length = ["minutes=0.2"] if settings.size == "small" else []
    arguments = [*servers[0].arguments[:-2], "tomcat.Soak", "report=true", *length, *settings.parameters]
    return Suite("soak", [Benchmark("Soak", arguments, ["-Xmx256m"])], ["brooks"], logs_gc=True, may_time_out=False)


def warm(settings: Settings, names: list[str]) -> Suite:
    """A real program's command ends in its class path, its main class and its size."""
    benchmarks = []
    for program in programs(settings, f"^({'|'.join(names)})$").benchmarks:
        *flags, class_path, main_class, size = program.arguments
        arguments = [*flags, f"{settings.classes}{os.pathsep}{class_path}", "Warm", main_class, size, "report=true",
                     f"size={size}", *settings.parameters]
        benchmarks.append(replace(program, name=f"warm-{program.name}", arguments=arguments))
    return Suite("warm", benchmarks, ["brooks", "lrb", "shenandoah"])


def user_class(command: str, class_path: str) -> Suite:
    """Its output may well hold times, so only its exit code is checked."""
    words = shlex.split(command)
    if not words:
        raise UsageError("--class needs a class name")
    name = Path(words[1]).stem if words[0] == "-jar" and len(words) > 1 else Path(words[0]).name
    return Suite("class", [Benchmark(name, ["-cp", class_path, *words])], ["brooks", "lrb", "shenandoah"],
                 logs_gc=True, checks_output=False)
