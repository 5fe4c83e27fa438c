# The runtime image: OpenJDK's class library from jlink, with our libjvm.so in place of HotSpot's.
IMAGE := $(BUILD)/image
IMAGE_LIBRARY := $(IMAGE)/release
LIBJVM := $(IMAGE)/lib/server/libjvm.so

.PHONY: image
image: $(LIBJVM)

# A JDK without jmods links from its own image, and then cannot hand on the linker or what needs it.
MODULES = $(if $(wildcard $(JDK)/jmods),--module-path $(JDK)/jmods --add-modules ALL-MODULE-PATH,--add-modules \
	$$(sed -n 's/^MODULES="\(.*\)"/\1/p' $(JDK)/release | tr ' ' '\n' | grep -vx 'jdk.jlink\|jdk.jpackage' | paste -sd,))
$(IMAGE_LIBRARY): $(JDK_STAMP) make/lambda-forms
	@echo "  JLINK $(IMAGE)"
	@rm -rf $(IMAGE) $(IMAGE).partial
	@make/lambda-forms $(JDK) > $(BUILD)/lambda-forms.txt
	@$(JDK)/bin/jlink $(MODULES) --generate-jli-classes=@$(BUILD)/lambda-forms.txt \
		--no-man-pages --output $(IMAGE).partial
	@find $(IMAGE).partial/lib/server -mindepth 1 ! -name libjsig.so -delete
	@mv $(IMAGE).partial $(IMAGE) && touch $@

$(LIBJVM): $(VM_OBJECTS) make/libjvm.map $(IMAGE_LIBRARY)
	@echo "  LINK  $@"
	@$(CC) $(MODE_FLAGS) $(LDFLAGS) -shared -Wl,-soname,libjvm.so -Wl,--version-script=make/libjvm.map \
		-Wl,-z,noexecstack -Wl,-z,nodelete -Wl,-Bsymbolic $(VM_OBJECTS) $(VM_LIBRARIES) -o $@
