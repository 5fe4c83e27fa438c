# Compiles C. MODE=debug, asan or tsan builds beside the release build, in build/MODE.
MODE ?= release
BUILD := $(if $(filter release,$(MODE)),build,build/$(MODE))

# The releases of the class library, best first. Each has a folder in jdk-stubs/.
RELEASES := 17 25
release_of = $(shell sed -n 's/^JAVA_VERSION="\(1\.\)\?\([0-9]*\).*/\2/p' '$(1)/release' 2>/dev/null)
# An image of our own is no JDK to build on, so it is passed over.
homes_of = $(foreach home,$(JAVA_HOME) $(wildcard /usr/lib/jvm/*$(1)*),$(if $(wildcard $(home)/bin/shenvm),,\
	$(if $(wildcard $(home)/bin/jlink),$(if $(filter $(1),$(call release_of,$(home))),$(home)))))
ifeq ($(origin JDK),undefined)
JDK := $(or $(firstword $(call homes_of,17)),$(firstword $(call homes_of,25)))
endif
JDK_RELEASE := $(call release_of,$(JDK))
ifneq ($(filter-out $(RELEASES),$(JDK_RELEASE)),)
$(error $(JDK) is JDK $(JDK_RELEASE), and shenvm builds on JDK 17 or 25: name one with JDK=FOLDER)
endif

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
COMPILE_FLAGS = $(LANGUAGE_FLAGS) -DJDK_RELEASE=$(JDK_RELEASE) $(WARNING_FLAGS) $(SEMANTIC_FLAGS) $(MODE_FLAGS) \
	-fPIC -fvisibility=hidden -ftls-model=initial-exec -fno-plt -pthread $(CFLAGS)

sources_in = $(sort $(shell find $(1) -name '*.c' -o -name '*.S' 2>/dev/null))
objects_of = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))

OTHER_RELEASES := $(foreach release,$(filter-out $(JDK_RELEASE),$(RELEASES)),jdk-stubs/jdk$(release)/%)
OTHER_MACHINES := $(filter-out jit/$(shell uname -m)/%,$(patsubst %/machine.h,%/%,$(wildcard jit/*/machine.h)))
VM_SOURCES := $(filter-out $(OTHER_RELEASES) $(OTHER_MACHINES),\
	$(call sources_in,base classfile gc vm interp jit jdk-stubs inspect))
VM_OBJECTS := $(call objects_of,$(VM_SOURCES))
VM_LIBRARIES := -lffi -lz -lm -ldl -pthread
# Tools and unit tests link against this, and so take only the parts that they use.
VM_ARCHIVE := $(BUILD)/obj/libshenvm.a

# Changes with the JDK. An upgraded JDK keeps the dates of its package, so its place and version are compared instead.
JDK_STAMP := $(BUILD)/jdk
JDK_IDENTITY := $(realpath $(JDK)) $(shell grep -s '^JAVA_VERSION=' '$(JDK)/release' | tr -d '"')
.PHONY: jdk-changed
$(JDK_STAMP): $(if $(subst |$(JDK_IDENTITY)|,,|$(shell cat $(JDK_STAMP) 2>/dev/null)|),jdk-changed)
	@make/check-packages "$(CC)" "$(JDK)"
	@mkdir -p $(@D) && echo '$(JDK_IDENTITY)' > $@

build/packages-checked: | $(JDK_STAMP)
	@mkdir -p $(@D) && touch $@

define compile
@mkdir -p $(@D)
@echo "  CC    $<"
@$(CC) $(COMPILE_FLAGS) -MMD -MP -c $< -o $@
endef
$(BUILD)/obj/%.o: %.c make/compile.mk $(JDK_STAMP)
	$(compile)
$(BUILD)/obj/%.o: %.S make/compile.mk $(JDK_STAMP)
	$(compile)

$(VM_ARCHIVE): $(VM_OBJECTS)
	@rm -f $@ && $(AR) rcsT $@ $^

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
