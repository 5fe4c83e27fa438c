# Benchmarks. They check their results, but no test depends on their speed.
LIBRARY_SOURCES := $(sort $(wildcard tests/bench/libraries/*.java))
BENCH_SOURCES := $(filter-out $(LIBRARY_SOURCES) $(if $(filter 17,$(JDK_RELEASE)),tests/bench/jdk25/%),\
	$(sort $(wildcard tests/bench/*.java tests/bench/*/*.java)))
BENCH_CLASSES := build/bench/classes
# It lies among the classes, so that it goes with them when another release compiles them again.
BENCH_STAMP := $(BENCH_CLASSES)/compiled-by-$(JDK_RELEASE)
LIBRARY_STAMP := build/bench/libraries-compiled
HDR_HISTOGRAM := /usr/share/java/hdrhistogram.jar

.PHONY: bench bench-classes demo
bench-classes: $(BENCH_STAMP)
lint test: $(LIBRARY_STAMP)

$(BENCH_STAMP): $(BENCH_SOURCES) | build/packages-checked
	@echo "  JAVAC tests/bench"
	@rm -rf $(BENCH_CLASSES)
	@$(JDK)/bin/javac -Xlint -Werror -cp $(HDR_HISTOGRAM) -d $(BENCH_CLASSES) $(BENCH_SOURCES)
	@touch $@

# Apart, so that the demo needs none of their jars.
$(LIBRARY_STAMP): $(LIBRARY_SOURCES) $(BENCH_STAMP)
	@echo "  JAVAC tests/bench/libraries"
	@$(JDK)/bin/javac -Xlint:all,-path -Werror -cp $(BENCH_CLASSES):$$(cat tests/bench/libraries/class-path) \
		-d $(BENCH_CLASSES) $(LIBRARY_SOURCES) || { echo "If a library is missing, run 'make deps'." >&2; exit 1; }
	@touch $@

# Lru's trees die whole, so it frees regions without moving anything. Cache leaves holes, and shows evacuation.
demo: image $(BENCH_STAMP) ## Run two workloads: one with its GC log, and one for a summary and a map of the heap
	$(IMAGE)/bin/shenvm -Xmx512m -Xlog:gc -cp $(BENCH_CLASSES) Lru trees=1500 kept=100
	$(IMAGE)/bin/shenvm -Xmx256m '-Xlog:gc*,gc+region=debug,safepoint:$(BUILD)/demo.log::filecount=0' \
		-cp $(BENCH_CLASSES) Cache megabytes=80 operations=2000000
	$(IMAGE)/bin/shenvm-gclog --html $(BUILD)/demo.html $(BUILD)/demo.log
	@echo; echo 'Open this page to watch the regions move: $(abspath $(BUILD)/demo.html)'

bench: image $(LIBRARY_STAMP) ## Measure beside HotSpot (BENCH=kernels picks a part, BENCH=--help lists the options)
	@python3 tests/bench/harness --jdk '$(JDK)' --build '$(BUILD)' $(value BENCH)
