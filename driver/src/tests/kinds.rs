//! Each kind of invariant that the guesser finds, with a faulty twin that must stay refuted.

use super::Snippet;

/// `body` is safe, and fails once `right` in it is replaced by `wrong`.
#[track_caller]
fn twins(body: &str, right: &str, wrong: &str) {
    assert!(body.contains(right));
    let program = |body: &str| {
        let start = "int n = nd(), j = nd(), k = nd(); assume(0 <= j && j <= k && k < n);";
        Snippet::main(&format!("{start} int a[n], b[n]; {body}"))
    };
    program(body).is_safe();
    program(&body.replacen(right, wrong, 1)).failure();
}

#[test]
fn large_sizes() {
    twins(
        "int c[100000]; assume(k < 100000);
         for (int i = 0; i < 100000; i++) c[i] = 3 * i + 1;
         for (int i = 99999; i >= 0; i--) c[i] -= i;
         assert(c[k] == 2 * k + 1);",
        "i = 99999",
        "i = 99998",
    );
}

#[test]
fn a_chain_of_loops() {
    let chain = "for (int i = 0; i < n; i++) b[i] = a[i] + 1;
                 for (int i = 0; i < n; i++) a[i] = b[i];"
        .repeat(6);
    twins(&format!("int old = a[k]; {chain} assert(a[k] == old + 6);"), "i = 0", "i = 1");
}

#[test]
fn strides_and_pointer_walks() {
    twins(
        "for (int *p = a; p < a + n; p++) *p = 0;
         for (int i = 1; i < n; i += 3) a[i] = 1;
         assert(a[k] == (k % 3 == 1));",
        "i += 3",
        "i += 2",
    );
}

#[test]
fn two_ends() {
    twins(
        "for (int i = 0; i < n; i++) b[i] = a[i];
         for (int l = 0, r = n - 1; l < r; l++, r--) { int t = a[l]; a[l] = a[r]; a[r] = t; }
         assert(a[k] == b[n - 1 - k]);",
        "l < r",
        "l + 1 < r",
    );
}

#[test]
fn matrices() {
    twins(
        "int m[n][n];
         for (int r = 0; r < n; r++) for (int c = 0; c < n; c++) m[r][c] = a[r] + a[c];
         assert(m[j][k] == m[k][j]);",
        "+ a[c]",
        "- a[c]",
    );
}

#[test]
fn order_between_two_cells() {
    twins(
        "for (int i = 1; i < n; i++) if (a[i] < a[i - 1]) a[i] = a[i - 1];
         assert(a[j] <= a[k]);",
        "i = 1",
        "i = 2",
    );
}

#[test]
fn polynomial_values() {
    twins(
        "a[0] = 0; for (int i = 1; i < n; i++) a[i] = a[i - 1] + 2 * i - 1;
         assert(a[k] == k * k);",
        "2 * i - 1",
        "i",
    );
}

#[test]
fn sums_and_counts() {
    twins(
        "int s = 0; for (int i = 0; i < n; i++) s += a[i];
         for (int i = n - 1; i >= 0; i--) s -= a[i];
         assert(s == 0);",
        "i >= 0",
        "i > 0",
    );
    twins(
        "int count = 0, m = 0; for (int i = 0; i < n; i++) if (a[i] > 0) count++;
         for (int i = 0; i < n; i++) if (a[i] > 0) b[m++] = a[i];
         assert(m == count);",
        "a[i] > 0",
        "a[i] >= 0",
    );
}

#[test]
fn facts_under_a_flag() {
    twins(
        "int same = 1; for (int i = 0; i < n; i++) if (a[i] != b[i]) same = 0;
         if (same) assert(a[k] == b[k]);",
        "!=",
        "<",
    );
}

#[test]
fn triangles_of_a_matrix() {
    twins(
        "int t[n][n];
         for (int r = 0; r < n; r++) for (int c = 0; c <= r; c++) t[r][c] = r - c;
         for (int r = 0; r < n; r++) for (int c = 0; c <= r; c++) assert(t[r][c] >= 0);",
        "c <= r",
        "c < r",
    );
}

#[test]
fn a_sum_of_bounded_cells() {
    twins(
        "int s = 0; for (int i = 0; i < n; i++) assume(a[i] <= 7);
         for (int i = 0; i < n; i++) s += a[i];
         assert(s <= 7 * n);",
        "a[i] <= 7",
        "a[i] <= 8",
    );
}

#[test]
fn indices_that_go_round() {
    twins(
        "int head = 0, tail = 0, count = 0;
         while (nd()) {
           if (count < n && nd()) { tail = (tail + 1) % n; count++; }
           else if (count > 0) { head = (head + 1) % n; count--; }
           assert(count > 0 || head == tail);
         }",
        "head + 1",
        "head + 2",
    );
}

#[test]
fn some_cell_has_a_property() {
    twins(
        "int max = a[0], found = 0;
         for (int i = 1; i < n; i++) if (a[i] > max) max = a[i];
         for (int i = 0; i < n; i++) if (a[i] == max) found = 1;
         assert(found);",
        "max = a[0]",
        "max = 0",
    );
    twins(
        "a[n - 1] = 0; for (int i = 0; a[i]; i++) a[i] = 1;
         for (int i = 0; a[i]; i++) assert(a[i] == 1);",
        "i = 0",
        "i = n > 1",
    );
}

#[test]
fn the_closed_form_of_a_sum() {
    twins(
        "int s = 0; for (int i = 0; i < n; i++) a[i] = 0;
         while (nd()) { int i = nd(); assume(0 <= i && i < n); if (i % 3 == 1) a[i] = 2; }
         for (int i = 0; i < n; i++) s += a[i];
         assert(3 * s <= 2 * n + 2);",
        "== 1",
        "== 0",
    );
    twins(
        "int m[n][n], s = 0;
         for (int r = 0; r < n; r++) for (int c = 0; c < n; c++) m[r][c] = c <= r;
         for (int r = 0; r < n; r++) for (int c = 0; c < n; c++) s += m[r][c];
         assert(2 * s == n * (n + 1));",
        "c <= r",
        "c < r",
    );
}

#[test]
fn phases_of_a_loop() {
    twins(
        "int x = 0, y = 0;
         while (nd()) { y += x < 300 ? 2 : x < 700 ? 0 : -3; x++; }
         assert(y <= 600 && (x != 900 || y == 0));",
        "y <= 600",
        "y <= 6",
    );
}

#[test]
fn a_polynomial_for_each_region() {
    twins(
        "for (int i = 0; i < n; i++) b[i] = 0;
         for (int i = 0; i < n; i++) for (int l = i; l < n; l++) b[l] += a[l];
         assert(b[k] == (k + 1) * a[k]);",
        "l = i",
        "l = 0",
    );
}

#[test]
fn the_sums_of_rows() {
    twins(
        "int m[n][n], s = 0;
         for (int r = 0; r < n; r++) { a[r] = 0; for (int c = 0; c < n; c++) a[r] += m[r][c]; }
         for (int c = 0; c < n; c++) s += m[k][c];
         assert(s == a[k]);",
        "c = 0",
        "c = 1",
    );
}

#[test]
fn the_last_cell_of_a_table() {
    twins(
        "int t[n + 1][n + 1];
         for (int r = 0; r <= n; r++) for (int c = 0; c <= n; c++)
           t[r][c] = r == 0 || c == 0 ? 0 : t[r - 1][c - 1] + (a[r - 1] == b[c - 1]);
         assert(t[n][n] <= n);",
        "? 0",
        "? 1",
    );
}

#[test]
fn a_histogram_adds_up_to_the_size() {
    twins(
        "int out = 0; for (int v = 0; v < n; v++) b[v] = 0;
         for (int i = 0; i < n; i++) { assume(0 <= a[i] && a[i] < n); b[a[i]]++; }
         for (int v = 0; v < n; v++) out += b[v];
         assert(out == n);",
        "i = 0",
        "i = 1",
    );
}

#[test]
fn a_count_of_a_value_that_is_chosen_late() {
    twins(
        "int m = 0; for (int i = 0; i < n; i++) if (a[i] != 0) b[m++] = a[i];
         int v = nd(), before = 0, after = 0; assume(v != 0);
         for (int i = 0; i < n; i++) before += a[i] == v;
         for (int i = 0; i < m; i++) after += b[i] == v;
         assert(before == after);",
        "a[i] != 0",
        "a[i] > 0",
    );
}

#[test]
fn each_cell_has_a_witness() {
    twins(
        "int m = 0; for (int i = 0; i < n; i++) if (a[i] > 0) b[m++] = a[i];
         assume(k < m);
         int x = b[k], i = 0; while (i < n && a[i] != x) i++;
         assert(i < n);",
        "= a[i];",
        "= a[i] + 1;",
    );
}

#[test]
fn counters_that_take_turns() {
    twins(
        "int x = 0, y = 0, m = 0;
         while (x < n && y < n) { int d = a[x] - b[y]; if (d <= 0) x++; if (d >= 0) y++; m++; }
         assert(m < 2 * n);",
        "2 * n",
        "n + 1",
    );
}

#[test]
fn every_top_of_a_stack() {
    twins(
        "int top = 0;
         while (nd())
           if (top < n && nd()) {
             a[top] = nd(); b[top] = top > 0 && b[top - 1] > a[top] ? b[top - 1] : a[top]; top++;
           } else if (top > 0) top--;
         for (int i = 0; i < top; i++) assert(a[i] <= b[top - 1]);",
        "top > 0 &&",
        "top > 1 &&",
    );
}

#[test]
fn short_runs_need_no_invariant() {
    twins(
        "assume(n <= 5); unsigned char h = j;
         for (int i = 0; i < n; i++) a[i] = (i * i + k) % 7;
         for (int r = 0; r < n; r++) for (int i = 0; i < n; i++) h = h * 31 + a[(i + h) % n];
         int x = h; while (x > 1) x = x % 2 ? 3 * x + 1 : x / 2;
         assert(x == (h != 0));",
        "(h != 0)",
        "1",
    );
}
