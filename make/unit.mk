# Check tests: each folder of tests/unit/ becomes one program, $(BUILD)/tests/unit/FOLDER.
UNIT_NAMES := $(patsubst tests/unit/%/,%,$(wildcard tests/unit/*/))
UNIT_PROGRAMS := $(addprefix $(BUILD)/tests/unit/,$(UNIT_NAMES))

define unit_program
$(BUILD)/tests/unit/$(1): $(call objects_of,tests/unit/unit_main.c $(call sources_in,tests/unit/$(1))) $(VM_ARCHIVE)
	@mkdir -p $$(@D)
	@echo "  LINK  $$@"
	@$(CC) $(MODE_FLAGS) $$^ $$(UNIT_LIBRARIES) $(VM_LIBRARIES) $$$$(pkg-config --libs check) -o $$@
endef
$(foreach name,$(UNIT_NAMES),$(eval $(call unit_program,$(name))))
