/* This release has no security manager, so any code may have any class that its loader finds. */
#include "vm/library.h"

bool library_checks_package_access(UNUSED const Loader *loader) {
    return false;
}

bool library_check_package_access(UNUSED Thread *thread, UNUSED Loader *loader, UNUSED GcRef domain,
                                  UNUSED Class *class) {
    return true;
}

GcRef library_protection_domain(UNUSED Thread *thread, UNUSED const Class *class) {
    return GC_NULL;
}
