#include_next <math.h>
#undef HUGE_VAL
#define HUGE_VAL (1.0 / 0.0)
#undef INFINITY
#define INFINITY (1.0f / 0.0f)
#undef NAN
#define NAN (0.0f / 0.0f)
