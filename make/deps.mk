# The Debian packages that building needs, and those that only linting, tests and benchmarks need.
BUILD_PACKAGES := gcc libc6-dev binutils openjdk-17-jdk-headless libffi-dev zlib1g-dev libzip-dev libzydis-dev \
	libhdrhistogram-java libssl3 libisal2
PACKAGES := $(BUILD_PACKAGES) check pkg-config python3 clang-format clang-tidy libecj-java libh2-java librhino-java \
	chromium libasm-java libcommons-compress-java libcommons-math3-java libgoogle-gson-java libguava-java libjsoup-java \
	libxz-java qemu-user visualvm libmockito-java libjacoco-java libaspectj-java spin

# `make deps demo` is a newcomer's first command, so it does not wait for a browser and a linter.
ONLY_BUILDS := $(if $(filter-out deps all demo install,$(MAKECMDGOALS)),,$(filter-out deps,$(MAKECMDGOALS)))

.PHONY: deps
deps: ## Install the missing Debian packages
	@make/install-packages $(if $(ONLY_BUILDS),$(BUILD_PACKAGES),$(PACKAGES))
