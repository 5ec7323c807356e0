// Every cell is at most its parent, but for the children of the one that is sinking.
// expect: safe
#include <assert.h>

int nondet_int(void);
void assume(int);

void sink(int a[], int i, int n) {
  while (2 * i <= n) {
    int child = 2 * i;
    if (child < n && a[child + 1] > a[child])
      child++;
    if (a[i] >= a[child])
      return;
    int t = a[i];
    a[i] = a[child];
    a[child] = t;
    i = child;
  }
}

int main(void) {
  int n = nondet_int();
  assume(1 <= n && n <= 100000);
  int a[n + 1];
  for (int i = 1; i <= n; i++)
    a[i] = nondet_int();
  for (int top = n / 2; top >= 1; top--)
    sink(a, top, n);
  for (int k = 2; k <= n; k++)
    assert(a[k / 2] >= a[k]);
  return 0;
}
