# Compiles C. MODE=debug, asan or tsan builds beside the release build, in build/MODE.
MODE ?= release
BUILD := $(if $(filter release,$(MODE)),build,build/$(MODE))

# JDK 17 even where another one is the default. An image of our own has no jmods, so it is passed over.
JDK ?= $(firstword $(foreach home,$(JAVA_HOME) $(wildcard /usr/lib/jvm/*17*),\
	$(if $(wildcard $(home)/jmods),$(shell grep -qs '^JAVA_VERSION="17' $(home)/release && echo $(home)))))

ifeq ($(origin CC),default)
CC := gcc
endif
MODE_FLAGS_release := -O2 -g1
MODE_FLAGS_debug := -Og -g -DSHENVM_DEBUG
MODE_FLAGS_asan := -O1 -g -DSHENVM_DEBUG -fsanitize=address,undefined -fno-sanitize=alignment -fno-sanitize-recover=all
MODE_FLAGS_tsan := -O1 -g -DSHENVM_DEBUG -fsanitize=thread -Wno-tsan
MODE_FLAGS := $(or $(MODE_FLAGS_$(MODE)),$(error MODE is one of release, debug, asan and tsan))

LANGUAGE_FLAGS := -std=gnu11 -D_GNU_SOURCE -I. -isystem $(JDK)/include -isystem $(JDK)/include/linux
WARNING_FLAGS := -Wall -Wextra -Werror -Wstrict-prototypes -Wmissing-prototypes
# Java arithmetic wraps and rounds after every operation, and the heap is read under many types.
SEMANTIC_FLAGS := -fwrapv -ffp-contract=off -fno-strict-aliasing
COMPILE_FLAGS = $(LANGUAGE_FLAGS) $(WARNING_FLAGS) $(SEMANTIC_FLAGS) $(MODE_FLAGS) \
	-fPIC -fvisibility=hidden -ftls-model=initial-exec -fno-plt -pthread $(CFLAGS)

sources_in = $(sort $(shell find $(1) -name '*.c' -o -name '*.S' 2>/dev/null))
objects_of = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))

VM_OBJECTS := $(call objects_of,$(call sources_in,base classfile gc vm interp jit jdk-stubs))
VM_LIBRARIES := -lffi -lz -lm -ldl -pthread
# Tools and unit tests link against this, and so take only the parts that they use.
VM_ARCHIVE := $(BUILD)/obj/libshenvm.a

build/packages-checked:
	@make/check-packages "$(CC)" "$(JDK)"
	@mkdir -p $(@D) && touch $@

define compile
@mkdir -p $(@D)
@echo "  CC    $<"
@$(CC) $(COMPILE_FLAGS) -MMD -MP -c $< -o $@
endef
$(BUILD)/obj/%.o: %.c make/compile.mk | build/packages-checked
	$(compile)
$(BUILD)/obj/%.o: %.S make/compile.mk | build/packages-checked
	$(compile)

$(VM_ARCHIVE): $(VM_OBJECTS)
	@rm -f $@ && $(AR) rcsT $@ $^

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
