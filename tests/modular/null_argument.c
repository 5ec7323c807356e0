/*@ requires p == \null || \valid(p);
    assigns *p;
    behavior none:
      assumes p == \null;
      ensures \result == 0;
    behavior some:
      assumes p != \null;
      ensures \result == 1 && *p == 7;
    complete behaviors;
*/
int put(int *p) {
  if (!p)
    return 0;
  *p = 7;
  return 1;
}

// flags: --modular
// expect: safe
