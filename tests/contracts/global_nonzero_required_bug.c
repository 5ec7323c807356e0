/* The newest entry is at depth - 1. With a full stack this reads past the end. */
int stack[8];
int depth;

/*@ requires 1 <= depth <= 8; */
int top(void) {
  return stack[depth];
}

// expect: unsafe
