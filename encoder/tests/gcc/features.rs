//! The pieces that random programs are made of.
//!
//! In a template, `$e` is an expression without effects, `$v` an lvalue, `$s` a statement, `$t` an
//! integer type, `$k` a small constant, `$c` any constant, `$o` an arithmetic operator, `$r` a
//! comparison, and a digit after `$` an index below that digit. `@` ends a name at file scope.
//! `#[condition]#` says when what follows is defined, and only gcc gets to see it.

/// Some declarations and the ways to use them.
pub(crate) struct Feature {
    pub globals: &'static str,
    pub locals: &'static str,
    pub lvalues: &'static [&'static str],
    pub expressions: &'static [&'static str],
    pub statements: &'static [&'static str],
    /// The expressions whose final values are compared.
    pub results: &'static [&'static str],
}

const NONE: Feature = Feature {
    globals: "",
    locals: "",
    lvalues: &[],
    expressions: &[],
    statements: &[],
    results: &[],
};

/// What every program has.
pub(crate) const CORE: Feature = Feature {
    globals: "typedef $t cell@; $t g@ = $c; enum colour@ { RED@, GREEN@ = 5, BLUE@ };",
    locals: "int i = 0, k = 0; $t x = in0; $t y = $c; $t z = in1 - 1;
             cell@ a[4] = { in1, $k, [3] = $c }, b[4] = { $k, in0 };",
    lvalues: &["x", "y", "z", "g@", "a[$4]", "b[$4]"],
    expressions: &[
        "($e $o $e)",
        "($e $o $e)",
        "($e + $e)",
        "($e - $k)",
        "($e $r $e)",
        "($e && $e)",
        "($e || $e)",
        "($e ? $e : $e)",
        "($t)$e",
        "!$e",
        "~$e",
        "(-$e)",
        "($e / $e)",
        "($e % 3)",
        "($e / -2)",
        "($e << $4)",
        "($e >> $4)",
        "($e >> ($e & 63))",
        "(int)sizeof($e + $e)",
        "(BLUE@ + 'a')",
        "(enum colour@)$e",
        "abs($e)",
        "(in0 < 2 && a[in0 + 2])",
    ],
    statements: &[
        "$v = $e;",
        "$v = $e;",
        "$v $o= $e;",
        "$v++;",
        "--$v;",
        "$v <<= $3;",
        "$v /= 3;",
        "{ $t old = $v--; $v = old; }",
        "k = 0; a[k++] = $e; b[k++] = $e; x = k;",
        "if ($e) { $s }",
        "if ($e $r $e) { $s } else { $s }",
        "if ($e && (y = $e)) { $s }",
        "k = $e ? x++ : ++z;",
        "for (int i = 0, n = $4; i < n; i++) { $s }",
        "for (int i = 3; i >= 0; i--) { if ($e) continue; $s if ($e) break; }",
        "{ int i = 0; do { $s } while (++i < in0); }",
        "switch ($3) { case 0: $s case 1: { $s } break; default: $s }",
        "{ int i = 0; again$l: if (i < 2) { $s i++; if ($e) goto again$m; } }",
        "k = $6 - 1; #[0 <= k && k < 4]# x = a[k];",
    ],
    results: &["x", "y", "z", "g@", "a[0]", "a[1]", "a[2]", "a[3]", "b[0]", "b[1]", "b[2]", "b[3]"],
};

pub(crate) const FEATURES: &[Feature] = &[
    // Pointers into one of several arrays, `at` cells from its start.
    Feature {
        globals: "void swap@(cell@ *p, cell@ *q) { cell@ t = *p; *p = *q; *q = t; }
                  void shift@(cell@ *to, const cell@ *from, int n) { while (n--) *to++ = *from++; }
                  cell@ *larger@(cell@ *p, cell@ *q) { return *p > *q ? p : q; }",
        locals: "cell@ *p = a, *maybe = 0, *rows[2] = { b, a + 1 }, one = 1; int at = 0;",
        lvalues: &["(*p)", "p[$4 - at]", "rows[$2][$3]", "one"],
        expressions: &["(p == a + $4)", "(p != b)", "(p < p - at + $4)", "(int)(p - (p - at))", "!maybe"],
        statements: &[
            "k = $4; p = ($e ? a : b) + k; at = k;", "if (at < 3) p++, at++;",
            "k = $6 - 3; #[0 <= at + k && at + k < 4]# p[k] = $e;", "swap@(p, &a[$4]);",
            "swap@(&one, rows[$2]);", "shift@(a + $2, p - at, $4);", "*larger@(p, &b[$4]) = $e;",
            "maybe = $e ? &one : $e ? p : 0;", "#[maybe]# *maybe += 1;", "if (maybe) y = *maybe;",
            "{ cell@ **pp = &rows[$2]; *pp = &b[$2]; }", "{ void *v = p; x = *(cell@ *)v; }",
            "for (cell@ *q = a, *end = a + $4; q != end; q++) *q = $e;",
            "{ cell@ *q = &one; int gone = $3 == 2; if (gone) { cell@ t = 0; q = &t; } #[!gone]# x = *q; }",
        ],
        results: &["*p", "one", "rows[0][1]", "rows[1][0]"],
    },
    // Structs, with a bit-field and an array, and a union used one member at a time.
    Feature {
        globals: "struct item@ { $t x; cell@ v[2]; signed bits : 3; struct { $t u; } in; };
                  struct item@ make@(int n) { struct item@ r = { n, { n + 1 } }; return r; }
                  $t first@(struct item@ s) { s.v[0] ^= 1; return s.v[0]; }",
        locals: "struct item@ s = { in0, { 1, 2 }, -1 }, items[3] = { [1] = { .in.u = 1, .x = in1 } };
                 struct item@ *sp = &s; union { int n; cell@ c[2]; } u = { 0 };",
        lvalues: &["s.x", "s.bits", "sp->v[$2]", "items[$3].v[$2]", "items[$3].in.u", "sp->x"],
        expressions: &["(sp == &items[$3])"],
        statements: &[
            "s = items[$3];", "items[$3] = *sp;", "*sp = make@($4);", "sp = $e ? &s : items + $3;",
            "x = first@(*sp);", "memset(sp, 0, sizeof *sp);", "items[$3] = $e ? s : *sp;",
            "memmove(items, items + 1, $3 * sizeof *items);", "s = (struct item@){ .v = { $k } };",
            "k = $e; u.n = k; x = u.n; u.c[1] = $k; y = u.c[1];",
            "k = $3; #[k < 2]# items[$2].v[k] = 1;",
        ],
        results: &["s.x", "s.v[0]", "s.v[1]", "s.bits", "items[0].x", "items[1].v[1]", "items[2].v[0]", "items[1].in.u"],
    },
    // Arrays of several dimensions and of variable length.
    Feature {
        globals: "void row@(int c, cell@ m[][c], int r) { for (int j = 1; j < c; j++) m[r][j] ^= m[r][j - 1]; }",
        locals: "int n = in0 + 2, width = n; cell@ m[2][3] = { { 1, in1 }, 4, 5 }, v[2][n];
                 for (int i = 0; i < n; i++) v[0][i] = i, v[1][i] = in1; n = 0;",
        lvalues: &["m[$2][$3]", "v[$2][$2]", "v[$2][width - 1]", "((cell@ *)m)[$6]", "(*(m + $2))[$3]"],
        expressions: &["(int)sizeof v", "(int)(&m[1][$3] - m[1])"],
        statements: &[
            "row@(3, m, $2);", "row@(width, v, $2);", "k = $4; #[k < width]# v[$2][k] = $e;",
            "memcpy(m[$2], a, sizeof m[0]);", "memset(v, 0, sizeof v);", "memcpy(b, m, sizeof b);",
            "{ cell@ *q = &m[0][0]; q += $3; q[3] = *q; }", "{ int w[$3 + 1]; w[0] = $e; x = w[0]; }",
        ],
        results: &["m[0][0]", "m[0][2]", "m[1][0]", "m[1][2]", "v[0][1]", "v[1][width - 1]"],
    },
    // The heap: a block of `size` cells, a list and rows allocated in loops.
    Feature {
        globals: "struct node@ { int value; struct node@ *next; };
                  struct node@ *push@(struct node@ *next, int value) {
                    struct node@ *n = malloc(sizeof *n); n->value = value; n->next = next; return n; }",
        locals: "int size = in0 + 1; cell@ *h = calloc(size, sizeof *h); struct node@ *list = 0;",
        lvalues: &["h[$4 % size]", "(*h)"],
        expressions: &["(list ? list->value : -1)"],
        statements: &[
            "k = $3; #[k < size]# h[k] = $e;", "list = push@(list, $e);",
            "k = $4 + 1; h = realloc(h, k * sizeof *h); while (size < k) h[size++] = 7; size = k;",
            "{ cell@ *old = h; h = malloc(size * sizeof(cell@)); memcpy(h, old, size * sizeof *h); free(old); }",
            "for (int i = 0; i < 2; i++) { k = *h & 3; free(h); h = calloc(size, sizeof *h); h[size - 1] = k + i; }",
            "{ cell@ *w = 0; for (int n = 0; n <= in0; n++) { w = realloc(w, (n + 1) * sizeof *w); w[n] = $e; }
               x = w[0]; y = w[in0]; free(w); }",
            "if (list) { struct node@ *next = list->next; free(list); list = next; }",
            "for (struct node@ *n = list; n; n = n->next) z ^= n->value++;", "#[list]# y = list->value;",
            "{ int *r[2]; for (int i = 0; i < 2; i++) *(r[i] = malloc(sizeof(int))) = $e; k = $2;
               free(r[k]); int j = $2; #[j != k]# x = *r[j]; }",
            "{ int *r[3], n = $3 + 1; for (int i = 0; i < n; i++) { r[i] = calloc(i + 1, sizeof(int)); *r[i] = $e; }
               k = $3 % n; int *t = r[0]; r[0] = r[k]; r[k] = t; k = $2; #[k == 0 || t != r[0]]# x = r[0][k]; }",
            "for (int i = 0; i < 2; i++) { cell@ *t = calloc(i + 1, sizeof *t); z ^= t[0]; t[i] = $e; y = *t; free(t); }",
            "{ char *c = malloc(2); k = $3; if (k == 2) free(c); #[k != 2]# free(c); }",
            "{ cell@ *t = alloca(2 * sizeof *t); t[0] = t[1] = $e; $v = t[$2]; }",
        ],
        results: &["h[0]", "h[size - 1]", "(list && list->next ? list->next->value : 0)"],
    },
    // Strings and the functions on bytes.
    Feature {
        locals: r#"char text[8] = "ab", *words[] = { "", "abc", "b\377" };"#,
        lvalues: &["text[$3]"],
        expressions: &[r#""xyz"[$4]"#, "words[$3][0]"],
        statements: &[
            "x = strlen(text);", "strcpy(text + $3, words[$3]);", "y = strcmp(text, words[$3]) < 0;",
            "z = !strcmp(words[$3], text);", "memset(a + $2, $e, $3 * sizeof *a);",
            "memcpy(b, a, sizeof a);", "memmove(a + $2, a + $2, 3 * sizeof *a);",
            "x = memcmp(a, b, $4 * sizeof *a) > 0;", "y = memcmp(text, words[1], $4) == 0;",
            "memset(a, $e, $4);", "memmove(a + $2, a + $2, $4);", "k = $6; #[k <= 4]# memset(b, 1, k * sizeof *b);", r#"printf("", $e);"#,
        ],
        results: &["text[0]", "text[1]", "text[2]", "text[4]"],
        ..NONE
    },
    // Calls: statics, recursion and pointers to functions.
    Feature {
        globals: "int count@(void) { static int n = $k; return n++; }
                  int sum@(int n) { return n <= 0 ? 0 : n + sum@(n - 1); }
                  unsigned gcd@(unsigned m, unsigned n) { if (!n) return m; return gcd@(n, m % n); }
                  $t bump@($t n) { g@ ^= 1; if (n > 2) return n; return n + 1; }
                  int twice@(int n) { return 2 * n; }
                  int order@(const void *p, const void *q) {
                    return (*(cell@ *)p > *(cell@ *)q) - (*(cell@ *)p < *(cell@ *)q); }",
        locals: "int (*f)(int) = twice@;",
        statements: &[
            "x = count@();", "y = sum@($4);", "z = gcd@($6, $4);", "x = bump@($e);",
            "if ($e || bump@($k)) { $s }", "f = $e ? sum@ : twice@;", "y = f($3);",
            "qsort(a, 3, sizeof *a, order@);",
        ],
        ..NONE
    },
];
