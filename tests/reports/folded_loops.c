#include <assert.h>

int main(void) {
  int a[3], best = 0;
  for (int i = 0; i < 3; i++)
    a[i] = nd();
  assume(a[0] == 2 && a[1] == 0 && a[2] == 1);
  for (int i = 1; i < 3; i++)
    if (a[i] > a[i - 1])
      best = i;
  for (int k = 0; k < 3; k++)
    assert(a[k] <= a[best]);
}
