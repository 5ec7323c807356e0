#pragma verify stand-in
#include <stddef.h>
void assume(_Bool);
void __VERIFIER_assume(_Bool);
void __VERIFIER_assert(_Bool);
