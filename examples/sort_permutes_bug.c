// The value that was held aside goes back where it came from.
// expect: unsafe, assert on line 36
#include <assert.h>

int nondet_int(void);
void assume(int);

int count(const int a[], int n, int value) {
  int times = 0;
  for (int i = 0; i < n; i++)
    if (a[i] == value)
      times++;
  return times;
}

void insertion_sort(int a[], int n) {
  for (int i = 1; i < n; i++) {
    int key = a[i], j = i;
    while (j > 0 && a[j - 1] > key) {
      a[j] = a[j - 1];
      j--;
    }
    a[i] = key;
  }
}

int main(void) {
  int n = nondet_int();
  assume(1 <= n && n <= 100000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = nondet_int();
  int v = nondet_int();
  int before = count(a, n, v);
  insertion_sort(a, n);
  assert(count(a, n, v) == before);
  return 0;
}
