// Every even value of the input occurs somewhere in the output.
// expect: safe
#include <assert.h>

int nondet_int(void);
void assume(int);

int occurs(const int a[], int n, int value) {
  for (int i = 0; i < n; i++)
    if (a[i] == value)
      return 1;
  return 0;
}

int evens(const int a[], int n, int out[]) {
  int len = 0;
  for (int i = 0; i < n; i++)
    if (a[i] % 2 == 0)
      out[len++] = a[i];
  return len;
}

int main(void) {
  int n = nondet_int();
  assume(1 <= n && n <= 100000);
  int a[n], out[n];
  for (int i = 0; i < n; i++)
    a[i] = nondet_int();
  int len = evens(a, n, out);
  for (int k = 0; k < n; k++)
    if (a[k] % 2 == 0)
      assert(occurs(out, len, a[k]));
  return 0;
}
