// The loop stops one cell short.
// expect: unsafe, assert on line 13
#include <assert.h>

int nd(void);
void assume(int);

void init_array(int A[], int sz) {
  for (int i = 0; i < sz - 1; i++)
    A[i] = 0;
  int j = nd();
  assume(0 <= j && j < sz);
  assert(A[j] == 0);
}
