# Formatting and static checks. A file is checked again only when it or a header changes.
C_FOLDERS := base classfile gc vm interp jit jdk-stubs inspect tools tests
C_FILES := $(sort $(shell find $(C_FOLDERS) -name '*.[ch]' -o -name '*.inc' 2>/dev/null))
NEEDS_OTHER_HEADERS := $(if $(filter 17,$(JDK_RELEASE)),tests/jni/library/jdk25/%)
TIDY_STAMPS := $(patsubst %,build/lint/%.tidy,$(filter-out $(NEEDS_OTHER_HEADERS),$(filter %.c,$(C_FILES))))

.PHONY: format lint lint-format
format: ## Format all C
	@clang-format -i $(C_FILES)

lint: lint-format $(TIDY_STAMPS) $(VM_OBJECTS) ## Check formatting, clang-tidy, and compiler and javac warnings

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

build/lint/%.tidy: % .clang-tidy $(filter %.h,$(C_FILES)) | build/packages-checked
	@echo "  TIDY  $<"
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE_FLAGS) -DSHENVM_DEBUG > $@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@
