# The Debian packages that building, linting and testing need.
PACKAGES := gcc libc6-dev binutils openjdk-17-jdk-headless libffi-dev zlib1g-dev libzip-dev libzydis-dev \
	check pkg-config python3 clang-format clang-tidy libecj-java libh2-java librhino-java libhdrhistogram-java \
	chromium

.PHONY: deps
deps: ## Install the missing Debian packages
	@make/install-packages $(PACKAGES)
