// A difference of two prefix sums is the sum of the cells between them.
// expect: safe
#include <assert.h>

int nondet_int(void);
void assume(int);

void prefix_sums(const int a[], int n, int prefix[]) {
  prefix[0] = 0;
  for (int i = 0; i < n; i++)
    prefix[i + 1] = prefix[i] + a[i];
}

int main(void) {
  int n = nondet_int();
  assume(1 <= n && n <= 100000);
  int a[n], prefix[n + 1];
  for (int i = 0; i < n; i++) {
    a[i] = nondet_int();
    assume(-1000 <= a[i] && a[i] <= 1000);
  }
  prefix_sums(a, n, prefix);
  int from = nondet_int(), to = nondet_int(), sum = 0;
  assume(0 <= from && from <= to && to <= n);
  for (int k = from; k < to; k++)
    sum += a[k];
  assert(sum == prefix[to] - prefix[from]);
  return 0;
}
