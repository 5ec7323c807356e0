/*@ requires d != 0 && x >= 0;
    assigns \nothing;
    ensures \result == x / d;
*/
int quotient(int x, int d) { return x / d; }

/*@ requires total >= 0 && people >= 0;
    ensures people == 0 ==> \result == 0;
*/
int share(int total, int people) {
  if (people == 0)
    return 0;
  return quotient(total, people);
}

// flags: --modular
// expect: safe
