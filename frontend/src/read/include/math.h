#include_next <math.h>
#undef HUGE_VAL
#define HUGE_VAL 1e999
#undef HUGE_VALF
#define HUGE_VALF 1e999f
#undef INFINITY
#define INFINITY 1e999f
#undef NAN
#define NAN (0.0f / 0.0f)
#undef isnan
#define isnan isnan
#undef isinf
#define isinf isinf
#undef isfinite
#define isfinite isfinite
int isfinite(double);
