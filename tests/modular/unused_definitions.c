/*@ logic real mean(real x, real y) = (x + y) / 2.0;
    logic \list<integer> countdown(integer n) = n <= 0 ? \Nil : \Cons(n, countdown(n - 1));
    predicate near(real x, real y) = \abs(x - y) < 0.001;
*/

/*@ requires x > -1000;
    assigns \nothing;
    ensures \result >= 0;
*/
int magnitude(int x) { return x < 0 ? -x : x; }

// flags: --modular
// expect: safe
