// A cell's value depends on its index.
// expect: safe
#include <assert.h>

void even_numbers(int n, int a[n]) {
  int next = 0;
  for (int i = 0; i < n; i++) {
    a[i] = next;
    next += 2;
  }
  for (int k = 0; k < n; k++)
    assert(a[k] == 2 * k);
}
