int main(void) {
  int a[4] = {1, 2, 3, 4};
  __CPROVER_assert(__CPROVER_r_ok(a, sizeof a), "whole array");
  __CPROVER_assert(!__CPROVER_r_ok(a + 1, sizeof a), "one too far");
  return 0;
}

// expect: safe
