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
