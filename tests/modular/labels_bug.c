/*@ predicate grew{K,L}(int *p) = \at(*p, L) > \at(*p, K); */

/*@ requires \valid(p) && 0 <= *p <= 1000;
    assigns *p;
    ensures grew{Post,Pre}(p);
*/
void bump(int *p) {
  *p = *p + 1;
}

// flags: --modular
// expect: unsafe, assert on line 5
