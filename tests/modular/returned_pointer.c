/*@ requires \valid(p) && \valid(q);
    assigns \nothing;
    ensures \result == p || \result == q;
    ensures *\result >= *p && *\result >= *q;
*/
int *larger(int *p, int *q) { return *p < *q ? q : p; }

/*@ ensures \result == 5; */
int five(void) {
  int x = 3, y = 5;
  return *larger(&x, &y);
}

// flags: --modular
// expect: safe
