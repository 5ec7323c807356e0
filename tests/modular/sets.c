/*@ requires \valid(\union(p, q)) && \separated(p, q);
    requires mode \in {1, 2, 4};
    assigns \union(*p, *q);
    ensures *p \in (1 .. 4) && *q == 0;
*/
void configure(int *p, int *q, int mode) {
  *p = mode;
  *q = 0;
}

// flags: --modular
// expect: safe
