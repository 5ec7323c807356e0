struct stack { int top, cells[4]; };
int pushes;

/*@ requires \valid(s) && 0 <= s->top < 4;
    assigns s->top, s->cells[s->top];
*/
void push(struct stack *s, int v) {
  int unused[2] = {v, v};
  s->cells[s->top++] = unused[1];
  pushes += v == 7;
}

int main(void) {
  struct stack s = {0};
  push(&s, nd());
}

// expect: unsafe, assert on line 5
