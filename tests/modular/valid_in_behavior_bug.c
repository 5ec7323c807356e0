/*@ behavior usable:
      assumes \valid(p);
      ensures \result == 1;
*/
int probe(int *p) { return 0; }

// flags: --modular
// expect: unsafe, assert on line 3
