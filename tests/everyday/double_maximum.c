#include <assert.h>
#include <stdio.h>

int main(void) {
  double a[4];
  for (int i = 0; i < 4; i++)
    if (scanf("%lf", &a[i]) != 1)
      return 1;
  double max = a[0];
  for (int i = 1; i < 4; i++)
    if (a[i] > max)
      max = a[i];
  for (int k = 0; k < 4; k++)
    assert(!(a[k] > max));
  return 0;
}

// expect: safe
