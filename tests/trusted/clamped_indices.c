/* Sets a clipped rectangle on a board that keeps eight columns in a byte. */
#define COLS 96
#define ROWS 40
static unsigned char board[COLS * ROWS / 8];
int nd(void);

static int clip(int v, int top) { return v < 0 ? 0 : v > top ? top : v; }

int main(void) {
  int left = clip(nd(), COLS), right = clip(nd(), COLS);
  int up = clip(nd(), ROWS), down = clip(nd(), ROWS);
  //@ loop invariant 0 <= r;
  for (int r = up; r < down; r++)
    //@ loop invariant 0 <= c;
    for (int c = left; c < right; c++)
      board[r * (COLS / 8) + c / 8] |= 128 >> (c % 8);
  return 0;
}

// flags: --given-only
// expect: safe
