/*@ requires d > 0 && x >= 0;
    assigns \nothing;
    ensures \result >= 0;
*/
int quotient(int x, int d) { return d ? x / d : 0; }

/*@ requires total >= 0 && people >= 0;
    ensures \result >= 0;
*/
int share(int total, int people) {
  return quotient(total, people);
}

// flags: --modular
// expect: unsafe
