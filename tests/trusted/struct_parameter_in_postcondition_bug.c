struct pair { int low, high; };

//@ ensures p.low == 0;
void clear(struct pair p) { p.low = 0; }

// expect: unsafe, assert on line 3
