#include <inttypes.h>
#include <stdio.h>

int main(void) {
  uint64_t counts[255] = {0};
  uint8_t level;
  if (scanf("%" SCNu8, &level) != 1)
    return 1;
  counts[level]++;
  printf("%" PRIu64 "\n", counts[0]);
  return 0;
}

// expect: unsafe
