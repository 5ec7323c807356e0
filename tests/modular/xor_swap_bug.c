/*@ requires \valid(p) && \valid(q);
    assigns *p, *q;
    ensures *p == \old(*q) && *q == \old(*p);
*/
void swap(int *p, int *q) {
  *p ^= *q;
  *q ^= *p;
  *p ^= *q;
}

// flags: --modular
// expect: unsafe, assert on line 3
