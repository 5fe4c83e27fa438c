# bin/shenvm. The dynamic linker follows symbolic links to work out $ORIGIN, so the launcher always finds its image.
LAUNCHER := $(IMAGE)/bin/shenvm
LAUNCHER_OBJECTS := $(call objects_of,$(call sources_in,tools/launcher))

image: $(LAUNCHER)

# libjvm.so stands before the archive, so that the launcher takes from the archive only the parsers that it uses.
$(LAUNCHER): $(LAUNCHER_OBJECTS) $(VM_ARCHIVE) $(IMAGE_LIBRARY) | $(LIBJVM)
	@echo "  LINK  $@"
	@$(CC) $(MODE_FLAGS) $(LDFLAGS) $(LAUNCHER_OBJECTS) $(LIBJVM) $(VM_ARCHIVE) -pthread \
		-Wl,-rpath,'$$ORIGIN/../lib/server' -Wl,--disable-new-dtags -Wl,--allow-shlib-undefined -o $@

# A script stands in for the tools of OpenJDK that expect HotSpot.
image: $(IMAGE)/bin/jdb
$(IMAGE)/bin/jdb: tools/image/tool.sh $(IMAGE_LIBRARY)
	@echo "  TOOLS $(IMAGE)/bin"
	@tools/image/tool.sh $(IMAGE)
