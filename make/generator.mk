# The long run of the random program generator; `make test` has a brief one. docs/jit.md describes it.
GENERATED_MINUTES ?= 20
SEED ?= $(shell date +%s)

.PHONY: test-generated
test-generated: image ## Compare random programs across engines and with OpenJDK (GENERATED_MINUTES=20, SEED=n)
	@python3 -B tests/generator/compare.py --jdk '$(JDK)' --image '$(BUILD)/image' --seed $(SEED) --minutes $(GENERATED_MINUTES)
