#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

#define CAPACITY 1000

struct stack {
  int top;
  int items[CAPACITY];
};

static void push(struct stack *s, int x) {
  if (s->top < CAPACITY)
    s->items[s->top++] = x;
}

static int pop(struct stack *s) { return s->items[--s->top]; }

int main(void) {
  struct stack s;
  s.top = 0;
  while (__VERIFIER_nondet_int()) {
    int x = __VERIFIER_nondet_int();
    if (x > 0)
      push(&s, x);
    else if (s.top > 0)
      assert(pop(&s) > 0);
  }
  return 0;
}

// expect: safe
