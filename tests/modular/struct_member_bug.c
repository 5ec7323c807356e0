struct pair {
  int left, right;
};

/*@ requires \valid(&p->left);
*/
void level(struct pair *p) {
  p->right = p->left;
}

// flags: --modular
// expect: unsafe, bounds on line 8
