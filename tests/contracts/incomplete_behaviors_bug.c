/*@ behavior positive: assumes x > 0; ensures \result == 1;
    behavior negative: assumes x < 0; ensures \result == -1;
    disjoint behaviors;
    complete behaviors positive, negative;
*/
int sign(int x) { return x > 0 ? 1 : -1; }

// expect: unsafe, assert on line 4
