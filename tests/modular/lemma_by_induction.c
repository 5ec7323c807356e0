/*@ logic integer power(integer n) = n <= 0 ? 1 : 2 * power(n - 1);
    lemma power_is_positive: \forall integer n; power(n) > 0;
*/

/*@ requires n == power(k);
    ensures \result;
*/
int is_positive(int n, int k) { return n > 0; }

// flags: --modular
// expect: safe
