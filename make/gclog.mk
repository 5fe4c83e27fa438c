# The log tool. It needs only base/, so it builds without the VM.
GCLOG := $(IMAGE)/bin/shenvm-gclog

image: $(GCLOG)

$(GCLOG): $(call objects_of,$(call sources_in,tools/gclog) base/base.c base/arena.c base/vector.c) | $(IMAGE_LIBRARY)
	@echo "  LINK  $@"
	@$(CC) $(MODE_FLAGS) $(LDFLAGS) $^ -lz -lm -ldl -o $@

# The assembler embeds these, so the compiler does not list them.
$(addsuffix /obj/tools/gclog/write/page.o,$(BUILD) $(FUZZ)): $(wildcard $(addprefix tools/gclog/write/*.,css js))

$(FUZZ)/bin/gclog: $(patsubst %.c,$(FUZZ)/obj/%.o,$(call sources_in,$(addprefix tools/gclog/,read measure write))) \
	| $(FUZZ)/corpus/gclog

$(FUZZ)/corpus/gclog:
	@python3 -B tests/tools/write_fuzz_seeds.py $@
