/*@ requires \valid(p) && \valid(q) && \separated(p, q);
    assigns *p, *q;
    ensures *p == \old(*q) && *q == \old(*p);
*/
void swap(int *p, int *q) {
  *p ^= *q;
  *q ^= *p;
  *p ^= *q;
}

// flags: --modular
// expect: safe
