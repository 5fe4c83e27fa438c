# The collector's Check tests under the sanitizers. The collector needs nothing of the VM, so only it is built.
COLLECTOR_TESTS := $(BUILD)/tests/collector

$(COLLECTOR_TESTS): $(call objects_of,tests/unit/unit_main.c $(call sources_in,base gc tests/unit/gc))
	@mkdir -p $(@D)
	@echo "  LINK  $@"
	@$(CC) $(MODE_FLAGS) $^ $(VM_LIBRARIES) $$(pkg-config --libs check) -o $@

.PHONY: test-collector test-sanitizers
test-collector: $(COLLECTOR_TESTS) ## Run the collector's Check tests alone
	@TSAN_OPTIONS=halt_on_error=1:atexit_sleep_ms=0 $<

test-sanitizers: ## Run them under ThreadSanitizer and AddressSanitizer
	@$(MAKE) MODE=tsan test-collector
	@$(MAKE) MODE=asan test-collector
