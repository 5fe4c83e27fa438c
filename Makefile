# Builds build/image/, a relocatable runtime image. `make help` lists the targets.
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-builtin-rules --no-print-directory

include make/deps.mk

ifeq ($(filter deps,$(MAKECMDGOALS)),)
include make/compile.mk make/image.mk
include $(filter-out make/deps.mk make/compile.mk make/image.mk,$(sort $(wildcard make/*.mk)))

.PHONY: all clean help
all: image ## Build the runtime image in build/image

clean: ## Remove everything that was built
	rm -rf build

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' Makefile make/*.mk | sed -E 's/:.*## /\t/' | sort | expand -t 18
else
# The other goals look for the JDK and the libraries, so they are read only once those are installed.
LATER_GOALS := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: after-deps $(LATER_GOALS)
$(LATER_GOALS): after-deps ; @:
after-deps: deps
	@$(MAKE) $(LATER_GOALS)
endif
