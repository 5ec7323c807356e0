// A second counter advances only sometimes, and must stay within bounds.
// expect: safe
#include <assert.h>

int filter_positive(int n, int a[n], int kept[n]) {
  int count = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 0)
      kept[count++] = a[i];
  for (int k = 0; k < count; k++)
    assert(kept[k] > 0);
  return count;
}
