/* A JNI library that brings its own libcrypto and ISA-L. With OWN_FUNCTION defined, this file is one of those. */
#ifdef OWN_FUNCTION
int OWN_FUNCTION(void) {
    return 21;
}
#else
#include <stdio.h>

int own_crypto(void);
int own_isal(void);

__attribute__((constructor)) static void use_both(void) {
    printf("own libraries: %d\n", own_crypto() + own_isal());
}
#endif
