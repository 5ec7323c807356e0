/*@ logic integer zero(integer n) = n <= 0 ? 0 : 2 * zero(n - 1);
    lemma is_one: \forall integer n; zero(n) == 1;
*/
void idle(void) {}

// flags: --modular
// expect: unsafe, assert on line 2
