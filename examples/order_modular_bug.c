// This swap needs no third variable, but nothing keeps its two pointers apart.
// flags: --modular
// expect: unsafe, assert on line 7

/*@ requires \valid(p) && \valid(q);
    assigns *p, *q;
    ensures *p == \old(*q) && *q == \old(*p);
*/
void swap(int *p, int *q) {
  *p ^= *q;
  *q ^= *p;
  *p ^= *q;
}

/*@ requires \valid(low) && \valid(high);
    assigns *low, *high;
    ensures *low <= *high;
*/
void order(int *low, int *high) {
  if (*low > *high)
    swap(low, high);
}
