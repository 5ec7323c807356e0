/*@ logic real mean(real x, real y) = (x + y) / 2.0;
    logic integer size_of(\list<integer> l) = \length(l);
*/

/*@ requires x > -1000;
    assigns \nothing;
    ensures \result > 0;
*/
int magnitude(int x) { return x < 0 ? -x : x; }

// flags: --modular
// expect: unsafe, assert on line 7
