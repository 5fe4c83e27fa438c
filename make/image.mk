# The runtime image: OpenJDK 17's class library from jlink, with our libjvm.so in place of HotSpot's.
IMAGE := $(BUILD)/image
IMAGE_LIBRARY := $(IMAGE)/release
LIBJVM := $(IMAGE)/lib/server/libjvm.so

.PHONY: image
image: $(LIBJVM)

# An upgraded JDK keeps the dates of its package, which may be older than the image. So its version is compared instead.
JDK_VERSION := $(shell grep -s '^JAVA_VERSION=' $(JDK)/release)
IMAGE_VERSION := $(shell grep -s '^JAVA_VERSION=' $(IMAGE_LIBRARY))
.PHONY: jdk-changed
$(IMAGE_LIBRARY): $(if $(filter $(JDK_VERSION),$(IMAGE_VERSION)),,jdk-changed) | build/packages-checked
	@echo "  JLINK $(IMAGE)"
	@rm -rf $(IMAGE) $(IMAGE).partial
	@$(JDK)/bin/jlink --module-path $(JDK)/jmods --add-modules ALL-MODULE-PATH --no-man-pages --output $(IMAGE).partial
	@find $(IMAGE).partial/lib/server -mindepth 1 ! -name libjsig.so -delete
	@mv $(IMAGE).partial $(IMAGE) && touch $@

$(LIBJVM): $(VM_OBJECTS) make/libjvm.map $(IMAGE_LIBRARY)
	@echo "  LINK  $@"
	@$(CC) $(MODE_FLAGS) $(LDFLAGS) -shared -Wl,-soname,libjvm.so -Wl,--version-script=make/libjvm.map \
		-Wl,-z,noexecstack -Wl,-z,nodelete -Wl,-Bsymbolic $(VM_OBJECTS) $(VM_LIBRARIES) -o $@
