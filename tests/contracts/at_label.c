/*@ requires 0 <= balance <= 1000 && 0 < amount <= 1000;
    ensures \result > balance;
*/
int deposit(int balance, int amount) {
  int total = balance;
L:
  total += amount;
  //@ assert total == \at(total, L) + amount;
  return total;
}

// expect: safe
