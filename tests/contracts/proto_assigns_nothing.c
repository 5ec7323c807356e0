/*@ requires \valid(p);
    assigns \nothing;
*/
void log_value(int *p);

/*@ ensures \result == x;
*/
int logged(int x) {
  int copy = x;
  log_value(&copy);
  return copy;
}

// expect: safe
