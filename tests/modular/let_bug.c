/*@ requires \valid(p) && 0 <= *p <= 100;
    assigns *p;
    ensures \let before = \old(*p); \result == before;
*/
int next_ticket(int *p) {
  *p = *p + 1;
  return *p;
}

// flags: --modular
// expect: unsafe, assert on line 3
