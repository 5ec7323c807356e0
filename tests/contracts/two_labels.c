/*@ predicate grew{K, L}(int *p) = \at(*p, K) < \at(*p, L); */

/*@ requires \valid(p) && 0 <= *p < 100;
    ensures grew{Pre, Post}(p) && !grew{Post, Old}(p);
*/
void count(int *p) {
  for (int i = 0; i < 3; i++) {
    ++*p;
    //@ assert *p == \at(*p, LoopCurrent) + 1 && *p == \at(*p, LoopEntry) + i + 1;
  }
}

// expect: safe
