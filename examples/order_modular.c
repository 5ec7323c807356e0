// Each function is proved on its own, and a call is known only by the callee's contract.
// flags: --modular
// expect: safe

/*@ requires \valid(p) && \valid(q);
    assigns *p, *q;
    ensures *p == \old(*q) && *q == \old(*p);
*/
void swap(int *p, int *q) {
  int kept = *p;
  *p = *q;
  *q = kept;
}

/*@ requires \valid(low) && \valid(high);
    assigns *low, *high;
    ensures *low <= *high;
*/
void order(int *low, int *high) {
  if (*low > *high)
    swap(low, high);
}
