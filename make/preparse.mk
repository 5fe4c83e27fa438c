# The preparsed classes of classfile/archive/preparsed.h.
PREPARSE := $(BUILD)/preparse
PREPARSED := $(IMAGE)/lib/server/classes.preparsed

image: $(PREPARSED)

# The file holds this build's structures, so an earlier one goes before the VM is linked.
$(LIBJVM): | $(PREPARSE)
$(PREPARSE): $(call objects_of,tools/image/preparse.c $(call sources_in,base classfile))
	@echo "  LINK  $@"
	@rm -f $(PREPARSED)
	@$(CC) $(MODE_FLAGS) $(LDFLAGS) $^ $(VM_LIBRARIES) -o $@

# First the classes that the VM boots with, so that they share pages. Then those that the JDK lists as common.
$(PREPARSED): $(PREPARSE) $(IMAGE_LIBRARY) | $(LAUNCHER)
	@echo "  PARSE $@"
	@$(LAUNCHER) -Xshare:off -Xint -Xlog:class+load::none --version | tr . / \
		| cat - $(wildcard $(JDK)/lib/classlist) | $(PREPARSE) $(IMAGE)/lib/modules > $@.partial
	@mv $@.partial $@
