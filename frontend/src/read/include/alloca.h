#include_next <alloca.h>
#undef alloca
#define alloca alloca
