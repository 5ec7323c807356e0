#include_next <assert.h>
#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0 __verify_removed_assertion)
#else
void assert(_Bool);
#define assert assert
#endif
