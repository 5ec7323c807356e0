//! Each kind of proof that a search finds, with a faulty twin that must stay refuted.

use super::Snippet;
use crate::{Verdict, strategy_names};

/// `body` is safe, and fails once `right` in it is replaced by `wrong`.
#[track_caller]
fn twins(body: &str, right: &str, wrong: &str) {
    twins_by(None, body, right, wrong);
}

/// Likewise, but the proof may be asked of one strategy alone.
#[track_caller]
fn twins_by(strategy: Option<&str>, body: &str, right: &str, wrong: &str) {
    assert!(body.contains(right));
    let program = |body: &str| {
        let start = "int n = nd(), j = nd(), k = nd(); assume(0 <= j && j <= k && k < n);";
        Snippet::main(&format!("{start} int a[n], b[n]; {body}"))
    };
    let mut safe = program(body);
    let is_other = |name: &&str| strategy.is_some_and(|own| own != *name);
    safe.settings.without = strategy_names().into_iter().filter(is_other).map(From::from).collect();
    safe.is_safe();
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
fn a_long_stretch_is_proved_in_pieces() {
    for (step, right, wrong) in [
        ("if (x > #) x--; else x++;", "x > 69) x--", "x == 77777) x = -1"),
        ("x = x > # ? x - 1 : x + 1;", "x > 69 ? x - 1", "x == 77777 ? -1"),
    ] {
        let step = |limit: i32| step.replace('#', &limit.to_string()) + "assert(x >= 0);";
        let chain: String = (0..70).map(step).collect();
        twins_by(Some("pieces"), &format!("int x = k; {chain}"), right, wrong);
    }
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

#[test]
fn a_checksum_cancels_out() {
    twins_by(
        Some("ghost-indices"),
        "int x = 0, y = 0;
         for (int i = 0; i < n; i++) x ^= a[i];
         y = a[j]; a[j] = a[k]; a[k] = y; y = 0;
         for (int i = 0; i < n; i++) y ^= a[i];
         assert(x == y);",
        "y ^=",
        "y |=",
    );
}

#[test]
fn an_extreme_outlives_a_swap() {
    twins_by(
        Some("main"),
        "int x = 0, y = 0;
         for (int i = 0; i < n; i++) if (a[i] < x) x = a[i];
         y = a[j]; a[j] = a[k]; a[k] = y; y = 0;
         for (int i = n - 1; i >= 0; i--) if (a[i] < y) y = a[i];
         assert(x == y);",
        "i >= 0",
        "i > 0",
    );
}

#[test]
fn the_root_of_a_heap() {
    twins(
        "for (int i = 1; i < n; i++) assume(a[(i - 1) / 2] >= a[i]);
         assert(a[0] >= a[k]);",
        "i = 1",
        "i = 2",
    );
}

#[test]
fn order_along_the_columns_of_a_matrix() {
    twins(
        "int m[n][n];
         for (int r = 1; r < n; r++) for (int c = 0; c < n; c++) assume(m[r - 1][c] <= m[r][c]);
         assert(m[j][j] <= m[k][j]);",
        "m[k][j]",
        "m[k][0]",
    );
}

#[test]
fn sums_that_wrap_around() {
    twins_by(
        Some("wrapping"),
        "unsigned m = nd(), x = m, y = m; while (x > 0) x--, y += 2; assert(y == 3 * m);",
        "3 * m",
        "2 * m",
    );
}

#[test]
fn short_runs_are_followed_bit_by_bit() {
    twins_by(
        Some("exhaustion"),
        "unsigned x = nd(), y = 0, z = 0;
         for (unsigned t = x, i = 0; i < 32; i++, t >>= 1) y = y << 1 | t & 1;
         for (unsigned t = y, i = 0; i < 32; i++, t >>= 1) z = z << 1 | t & 1;
         assert(z == x);",
        "i < 32",
        "i < 31",
    );
}

/// Only a run that the proof by exhaustion has no patience for fails.
#[test]
fn a_long_run_is_not_overlooked() {
    let mut long = Snippet::main(
        "unsigned x = nd(), turns = 0; while (x % 128 != 0) x--, turns++; assert(turns < 100);",
    );
    let others = strategy_names().into_iter().filter(|&name| name != "exhaustion");
    long.settings.without = others.map(From::from).collect();
    assert!(matches!(long.analyse().verdict, Verdict::Unknown(_)));
}

#[test]
fn two_cells_of_a_row_may_both_be_set() {
    twins_by(
        Some("main"),
        "int m[n][n], sum = 0;
         for (int r = 0; r < n; r++) for (int c = 0; c < n; c++) m[r][c] = 0;
         while (nd()) {
           int r = nd(), c = nd(); assume(0 <= r && r < n && 0 <= c && c < n);
           if (c == 0 || c == r) m[r][c] = 1;
         }
         for (int r = 0; r < n; r++) for (int c = 0; c < n; c++) sum += m[r][c];
         assert(sum < 2 * n);",
        "sum < 2 * n",
        "sum <= n",
    );
}

#[test]
fn a_bound_outlives_its_counter() {
    twins_by(
        Some("main"),
        "int marked = 0, found = 0;
         for (int i = 0; i < n; i++) { a[i] = marked < 3 && nd(); if (a[i] == 1) marked++; }
         for (int i = 0; i < n; i++) if (a[i] == 1) found++;
         assert(found <= 3);",
        "marked < 3",
        "marked < 4",
    );
}

#[test]
fn only_a_count_of_any_value_is_called_a_permutation() {
    let remarks = |choice: &str| {
        let snippet = Snippet::main(&format!(
            "int n = nd(), v = nd(), x = 0, y = 0; assume(n > 0 && {choice}); int a[n];
             for (int i = 0; i < n; i++) x += a[i] == v;
             for (int i = 1; i < n; i++) {{ int t = a[i]; a[i] = a[0]; a[0] = t; }}
             for (int i = 0; i < n; i++) y += a[i] == v;
             assert(x == y);"
        ));
        let verdict = snippet.analyse().verdict;
        assert!(matches!(verdict, Verdict::Safe(_)));
        Vec::from_iter(verdict.invariants().iter().filter_map(|own| own.remark.clone()))
    };
    assert_eq!(remarks("1"), ["`a` is a permutation of its old contents"]);
    assert_eq!(remarks("v > 0"), [""; 0]);
}

#[test]
fn bit_operations_undo_and_absorb_each_other() {
    twins_by(
        Some("ghost-indices"),
        "for (int i = 0; i < n; i++) b[i] = a[i] ^ j;
         assert((b[k] ^ a[k]) == j);",
        "a[i] ^ j",
        "a[i] | j",
    );
    twins_by(
        Some("ghost-indices"),
        "int all = 0; for (int i = 0; i < n; i++) all |= a[i]; assert((a[k] & all) == a[k]);",
        "|=",
        "^=",
    );
}

#[test]
fn a_list_in_an_array() {
    twins_by(
        Some("main"),
        "int top = -1;
         for (int i = 0; i < n; i++) b[i] = 0;
         while (nd()) {
           int x = nd();
           if (0 <= x && x < n && !b[x]) { b[x] = 1; a[x] = top; top = x; }
           else if (top >= 0) { assert(b[top]); b[top] = 0; top = a[top]; }
         }",
        " && !b[x]",
        "",
    );
}

#[test]
fn a_search_that_goes_round() {
    twins_by(
        Some("main"),
        "int tries = 0;
         while (tries < n && a[j] != 7) j = j + 1 == n ? 0 : j + 1, tries++;
         assert(tries < n || a[k] != 7);",
        "tries = 0",
        "tries = 1",
    );
}

#[test]
fn no_stretch_adds_up_to_less() {
    twins_by(
        Some("main"),
        "long least = 0, sum = 0;
         for (int i = 0; i < n; i++) least = least + a[i] < 0 ? least + a[i] : 0;
         for (int i = k; i < n; i++) sum += a[i];
         assert(least <= sum);",
        "i = 0",
        "i = 1",
    );
}

#[test]
fn what_was_planted_is_found() {
    let search = "int i = 0; while (i < n && a[i] != x) i++; assert(i < n);";
    let body = format!("int x = nd(); a[k] = x; {search}");
    twins_by(Some("ghost-indices"), &body, "i = 0", "i = 1");
    let body = format!("for (int i = 0; i < n - k; i++) b[i] = a[k + i]; int x = b[0]; {search}");
    twins_by(Some("ghost-indices"), &body, "int i = 0; while", "int i = 1; while");
}

#[test]
fn a_witness_goes_with_its_value() {
    twins_by(
        Some("ghost-indices"),
        "int best = a[0], before = a[0], i = 0;
         for (int t = 1; t < n; t++) if (a[t] > best) before = best, best = a[t];
         while (i < n && a[i] != before) i++;
         assert(i < n);",
        "before = a[0]",
        "before = 0",
    );
}
