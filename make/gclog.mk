# The log tool. It needs only base/, so it builds without the VM.
GCLOG := $(IMAGE)/bin/shenvm-gclog

image: $(GCLOG)

$(GCLOG): $(call objects_of,$(call sources_in,tools/gclog) base/base.c base/arena.c base/vector.c) | $(IMAGE_LIBRARY)
	@echo "  LINK  $@"
	@$(CC) $(MODE_FLAGS) $(LDFLAGS) $^ -lz -lm -o $@
