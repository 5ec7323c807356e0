/* The only header of 32-bit glibc that a 64-bit installation lacks. It declares nothing. */
#if __has_include_next(<gnu/stubs-32.h>)
#include_next <gnu/stubs-32.h>
#endif
