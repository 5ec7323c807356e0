#pragma verify stand-in
#include <stddef.h>
#include <stdint.h>
void klee_make_symbolic(void *, size_t, const char *);
void klee_assume(_Bool);
void klee_assert(_Bool);
int klee_int(const char *);
int klee_range(int, int, const char *);
