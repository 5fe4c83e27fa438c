# The test targets. docs/testing.md describes the suites and these variables.
ONLY ?=
VM_FLAGS ?=
TEST_JOBS ?= 2
STRESS_MINUTES ?= 20

RUNNER = python3 tests/runner --jdk '$(JDK)' --build '$(BUILD)'
RUN_TESTS = $(RUNNER) --jobs $(TEST_JOBS) --only='$(value ONLY)' --vm-flags='$(VM_FLAGS)'

.PHONY: test test-programs test-barriers stress program-deps lint-java
test: image ## Run the tests (ONLY=pattern picks some, VM_FLAGS=... adds VM flags)
	@$(RUN_TESTS) test

# The unit programs are named in a makefile that is read after this one.
.SECONDEXPANSION:
test: $$(UNIT_PROGRAMS)

test-programs: image program-deps ## Run real programs in both barrier models, against OpenJDK's output
	@$(RUN_TESTS) programs

test-barriers: image ## Show that the racing tests fail when any one barrier is removed
	@$(RUN_TESTS) barriers

stress: image ## Run the racing tests in every collector configuration (STRESS_MINUTES=20)
	@$(RUN_TESTS) stress --minutes $(STRESS_MINUTES)

program-deps: ## Install the Debian packages of the real programs
	@make/install-packages $$($(RUNNER) program-packages)

lint: lint-java
lint-java: | build/packages-checked
	@$(RUNNER) lint
