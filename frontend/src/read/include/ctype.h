#include_next <ctype.h>
#undef isalnum
#define isalnum isalnum
#undef isalpha
#define isalpha isalpha
#undef isblank
#define isblank isblank
#undef iscntrl
#define iscntrl iscntrl
#undef isdigit
#define isdigit isdigit
#undef isgraph
#define isgraph isgraph
#undef islower
#define islower islower
#undef isprint
#define isprint isprint
#undef ispunct
#define ispunct ispunct
#undef isspace
#define isspace isspace
#undef isupper
#define isupper isupper
#undef isxdigit
#define isxdigit isxdigit
