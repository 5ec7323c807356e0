#pragma verify stand-in
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
void assume(_Bool);
void sassert(_Bool);
