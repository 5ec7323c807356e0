#define STEP 2

/*@ requires 0 <= n < 100; */
void count(int n) {
  /*@ ghost
    @ int sum = 0;
    @ /@ loop invariant 0 <= i <= n && sum == STEP * i; @/
    @ for (int i = 0; i < n; i++)
    @   sum += STEP;
    @*/
  //@ assert sum == 2 * n;
}

// flags: --modular
// expect: safe
