//! Quantifiers and sums, from the clause to the certificate.

use std::process::Command;

use crate::Folder;

/// True contracts, each of which needs another part of the engine.
const SAFE: &[&str] = &[
    r"//@ requires \forall integer k; a[k] > 0; ensures \result >= 0;
      int f(int n, int a[n]) { int s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; }",
    r"/*@ requires \forall integer k; 0 <= k < n ==> a[k] > 0;
          ensures \forall integer k; 0 <= k < n ==> a[k] > 1; */
      void f(int n, int a[n]) { for (int i = 0; i < n; i++) a[i]++; }",
    r"//@ behavior b: assumes c; requires \forall int k; 0 <= k < n ==> a[k] >= 0; ensures \result >= 0;
      int f(int c, int n, int a[n]) { int s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; }",
    r"//@ requires \exists integer k; 0 <= k < n && a[k] == 0;
      int f(int n, int a[n]) { int i = 0; while (a[i]) i++; return i; }",
    r"//@ ensures \result ==> \exists integer i, j; 0 <= i < j < n && a[i] == a[j];
      int f(int n, int a[n]) {
        for (int i = 0; i < n; i++) for (int j = i + 1; j < n; j++) if (a[i] == a[j]) return 1;
        return 0;
      }",
    r"//@ requires n > 0 && \forall integer k; 0 < k < n ==> a[k - 1] < a[k];
      //@ ensures a[0] + n - 1 <= a[n - 1];
      void f(int n, int a[n]) {}",
    r"//@ requires \forall integer k; 0 <= k < n ==> a[k] >= 0;
      //@ ensures \sum(0, n - 1, \lambda integer k; a[k]) >= 0;
      void f(int n, int a[n]) {}",
    r"//@ ensures \result == \sum(1, n, \lambda integer k; a[k - 1]);
      int f(int n, int a[n]) { int s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; }",
    r"//@ requires v > 2147483647; ensures \forall int x; x < v;
      void f(long long v) {}",
    r"//@ requires n >= 0 && \forall integer k; 0 <= k < n ==> a[k] <= 9;
      //@ ensures \sum(0, n - 1, \lambda integer k; a[k]) <= 9 * n;
      void f(int n, int a[n]) {}",
    r"//@ requires n >= 0; ensures \result <==> \forall integer k; 0 < k < n ==> a[k - 1] <= a[k];
      int f(int n, int a[n]) {
        int is_sorted = 1;
        for (int i = 1; i < n; i++) if (a[i - 1] > a[i]) is_sorted = 0;
        return is_sorted;
      }",
];

/// False ones, most of them just beside a true one, and out of the reach of random runs.
const UNSAFE: &[&str] = &[
    r"//@ requires n > 20 && \forall integer k; 0 <= k < n ==> a[k] == 1000 + 7 * k;
      //@ ensures a[n - 1] != 1210;
      void f(int n, int a[n]) {}",
    r"//@ requires n > 3 && \sum(0, n - 1, \lambda integer k; a[k]) == 12345; ensures a[0] != 999;
      void f(int n, int a[n]) {}",
    r"//@ requires n > 9 && \forall integer k; 0 < k < n ==> a[k - 1] + 1000 <= a[k];
      //@ ensures a[0] + 1000 * (n - 1) < a[n - 1];
      void f(int n, int a[n]) {}",
    r"//@ requires n > 9 && \forall integer k; 0 < k < n && k != 5 ==> a[k - 1] + 1000 == a[k];
      //@ ensures a[0] <= a[n - 1];
      void f(int n, int a[n]) {}",
    r"//@ requires \forall integer k; 0 < k < n ==> a[k] == 5000;
      //@ ensures n > 9 ==> \sum(0, n - 1, \lambda integer k; a[k]) >= 0;
      void f(int n, int a[n]) {}",
    r"//@ requires n > 0; ensures \exists integer k; 0 <= k < n && a[k] == \result;
      int f(int n, int a[n]) {
        int m = a[0];
        //@ loop invariant 0 < i <= n && \exists integer k; 0 <= k < i && a[k] == m;
        for (int i = 1; i < n; i++) if (a[i] > m) m = a[i] + (7 * a[i] == 31969);
        return m;
      }",
    r"//@ requires 0 <= v; ensures \exists int x; 0 <= x <= v && x == v;
      void f(long long v) {}",
    r"//@ requires n > 9 && \forall integer k; 0 <= k < n ==> 8000 <= a[k] <= 9000;
      //@ ensures \sum(0, n - 1, \lambda integer k; a[k]) < 9000 * n;
      void f(int n, int a[n]) {}",
    r"void f(void) { /*@ assert \forall integer k; 3 * k != 30000000003; */ }",
];

#[test]
fn true_contracts_have_certificates_that_cvc5_accepts() {
    for text in SAFE {
        let folder = Folder::with(&[("p.c", text)]);
        folder.run(&["p.c", "--certificate", "proof.smt2"]).expect(0, "SAFE");
        let mut cvc5 = Command::new("cvc5");
        let obligations = folder.read("proof.smt2").matches("\n(check-sat)").count();
        match cvc5.arg("--incremental").arg(folder.path("proof.smt2")).output() {
            Ok(output) => assert_eq!(output.stdout, b"unsat\n".repeat(obligations), "{text}"),
            Err(_) => eprintln!("cvc5 is not installed, so the certificate was not checked"),
        }
    }
}

#[test]
fn false_contracts_fail_on_a_run() {
    for text in UNSAFE {
        assert_eq!(Folder::with(&[("p.c", text)]).json(&["p.c"])["verdict"], "unsafe", "{text}");
    }
}

#[test]
fn quic3_and_bounded_search_respect_an_assumption_by_themselves() {
    let program = |least: i32| {
        format!(
            r"//@ requires \forall integer k; 0 <= k < n ==> a[k] > 70;
              void f(int n, int a[n]) {{ for (int i = 0; i < n; i++) assert(i < 2 || a[i] > {least}); }}"
        )
    };
    let folder = Folder::with(&[("safe.c", &program(70)), ("bug.c", &program(71))]);
    folder.run(&["safe.c", "--engine", "quic3"]).expect(0, "SAFE");
    for engine in ["quic3", "bmc"] {
        folder.run(&["bug.c", "--engine", engine]).expect(10, "UNSAFE");
    }
}

#[test]
fn the_system_is_emitted_with_its_formulas() {
    let folder = Folder::with(&[("p.c", SAFE[6])]);
    for form in ["system", "chc"] {
        let answer = folder.run(&["p.c", "--emit", form]);
        answer.expect(0, "(forall ((?v0 Int))");
        answer.expect(0, "(define-fun-rec ?sum0");
    }
}

#[test]
fn a_certificate_names_what_it_takes_on_trust() {
    let opening = |text: &str| {
        let folder = Folder::with(&[("p.c", text)]);
        folder.run(&["p.c", "--certificate", "proof.smt2"]).expect(0, "SAFE");
        folder.read("proof.smt2").split("(set-logic").next().unwrap().to_owned()
    };
    let computed = opening(
        "int main(void) { unsigned x = 1; for (int i = 0; i < 9; i++) x = x * x % 1009 + i; assert(x != 77); }",
    );
    assert!(computed.contains("unrolling") && computed.contains("no independent evidence"));
    let summed = opening(SAFE[7]);
    assert!(summed.contains("laws of sums") && !summed.contains("no independent evidence"));
    assert!(opening(SAFE[5]).contains("neighbouring cells"));
}
