# libFuzzer under ASan and UBSan, one target after another. Findings and corpora stay in build/fuzz.
FUZZ_SECONDS ?= 600
FUZZ_TARGETS ?= $(basename $(notdir $(wildcard tests/fuzz/*.c)))

FUZZ := build/fuzz
FUZZ_FLAGS := -O1 -g -DSHENVM_DEBUG -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ_OBJECTS := $(patsubst %.c,$(FUZZ)/obj/%.o,$(call sources_in,base classfile) tests/unit/classfile/world.c)

# The class file tests and the fuzzers take their library classes from the JDK, so they need no image.
JDK_MODULES_FLAG = -DJDK_MODULES='"$(JDK)/lib/modules"'
$(BUILD)/obj/tests/unit/classfile/world.o: COMPILE_FLAGS += $(JDK_MODULES_FLAG)

.PHONY: fuzz fuzz-deps
fuzz: $(addprefix $(FUZZ)/bin/,$(FUZZ_TARGETS)) $(FUZZ)/seeded ## Fuzz the parsers and the verifier (FUZZ_SECONDS=600 each, FUZZ_TARGETS=...)
	@for target in $(FUZZ_TARGETS); do \
		echo "  FUZZ  $$target"; \
		$(FUZZ)/bin/$$target -max_total_time=$(FUZZ_SECONDS) -max_len=16384 -timeout=60 -print_final_stats=1 \
			-artifact_prefix=$(FUZZ)/$$target- $(FUZZ)/corpus/$$target 2> $(FUZZ)/$$target.log \
			|| { tail -n 60 $(FUZZ)/$$target.log; exit 1; }; \
		grep '^Done' $(FUZZ)/$$target.log; \
	done

fuzz-deps: ## Install clang and libFuzzer
	@make/install-packages clang libclang-rt-dev

$(FUZZ)/obj/%.o: %.c make/fuzz.mk | fuzz-deps
	@mkdir -p $(@D)
	@echo "  CC    $< (fuzz)"
	@clang $(LANGUAGE_FLAGS) $(SEMANTIC_FLAGS) $(FUZZ_FLAGS) $(JDK_MODULES_FLAG) -fsanitize=fuzzer-no-link -MMD -MP -c $< -o $@

$(addprefix $(FUZZ)/bin/,$(FUZZ_TARGETS)): $(FUZZ)/bin/%: $(FUZZ)/obj/tests/fuzz/%.o $(FUZZ_OBJECTS)
	@mkdir -p $(@D)
	@clang $(FUZZ_FLAGS) -fsanitize=fuzzer $^ -lz -lm -o $@

$(FUZZ)/seeded: tests/fuzz/write_seeds.py
	@python3 $< '$(JDK)' $(FUZZ)/corpus && touch $@

-include $(shell find $(FUZZ)/obj -name '*.d' 2>/dev/null)
