// Figure 1 of the paper: after the loop, any cell that one picks is zero.
// expect: safe
#include <assert.h>

int nd(void);
void assume(int);

void init_array(int A[], int sz) {
  for (int i = 0; i < sz; i++)
    A[i] = 0;
  int j = nd();
  assume(0 <= j && j < sz);
  assert(A[j] == 0);
}
