struct pair {
  int left, right;
};

/*@ requires \valid(&p->left) && \valid_read(&p->right);
    assigns p->left;
    ensures p->left == p->right && p->right == \old(p->right);
*/
void level(struct pair *p) { p->left = p->right; }

// flags: --modular
// expect: safe
