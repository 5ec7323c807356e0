int top;
int stack[8];

/*@ requires 0 < top <= 8;
*/
int peek(void) {
  return stack[top];
}

// flags: --modular
// expect: unsafe, bounds on line 7
