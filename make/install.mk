# Installing and packing the image. Only shenvm's own commands go on the path: a `java` that is there stays.
PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^\#define SHENVM_VERSION "\(.*\)"/\1/p' base/version.h)
DIST_NAME := shenvm-$(VERSION)-linux-$(shell uname -m)
DIST ?= $(BUILD)/$(DIST_NAME).tar.gz

COMMANDS := shenvm shenvm-gclog
# The shell reads these from the environment, so any character may be in a path.
install uninstall: export ROOT = $(DESTDIR)$(if $(filter ~/%,$(PREFIX)),$(PREFIX:~/%=$(HOME)/%),$(PREFIX))

.PHONY: install uninstall dist options-doc
# The copy is complete before it replaces an earlier one, and a running VM keeps the files that it has open.
install: image ## Install in PREFIX (default /usr/local), under DESTDIR if that is set
	@echo "  INSTALL $$ROOT"
	@umask 022 && mkdir -p "$$ROOT/bin" "$$ROOT/lib" "$$ROOT/share/man/man1"
	@rm -rf "$$ROOT/lib/shenvm.partial"
	@cp -RP --preserve=timestamps $(IMAGE) "$$ROOT/lib/shenvm.partial" && cp -R docs "$$ROOT/lib/shenvm.partial/"
	@chmod -R u+w,go+rX,go-w "$$ROOT/lib/shenvm.partial"
	@rm -rf "$$ROOT/lib/shenvm" && mv "$$ROOT/lib/shenvm.partial" "$$ROOT/lib/shenvm"
	@for command in $(COMMANDS); do ln -sf ../lib/shenvm/bin/$$command "$$ROOT/bin/$$command"; done
	@install -m 644 docs/shenvm.1 "$$ROOT/share/man/man1/"

uninstall: ## Remove what make install put in PREFIX
	@rm -rf "$$ROOT/lib/shenvm"
	@rm -f "$$ROOT/share/man/man1/shenvm.1" $(foreach command,$(COMMANDS),"$$ROOT/bin/$(command)")

dist: image ## Pack the image and the manual in a tarball that runs wherever it is unpacked
	@echo "  TAR   $(DIST)"
	@tar --create --gzip --file '$(DIST)' --sort=name --owner=0 --group=0 --mode=u+w,go+rX,go-w \
		--transform 's,^\.\(/\|$$\),$(DIST_NAME)\1,S' ./docs $(wildcard ./README.md ./LICENSE) -C $(IMAGE) .

options-doc: image ## Write the flag tables of docs/options.md again, from those in the source
	@{ sed '/^<!-- make options-doc/q' docs/options.md; echo; $(IMAGE)/bin/shenvm -XX:+PrintFlagsWithComments; } \
		> $(BUILD)/options.md
	@sed '$$d' $(BUILD)/options.md > docs/options.md
