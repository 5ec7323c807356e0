; The loop skips every other cell.
; expect: unsafe
(set-logic HORN)
(declare-fun loop ((Array Int Int) Int Int) Bool)

(assert (forall ((a (Array Int Int)) (sz Int))
  (loop a 0 sz)))
(assert (forall ((a (Array Int Int)) (i Int) (sz Int))
  (=> (and (loop a i sz) (< i sz))
      (loop (store a i 0) (+ i 2) sz))))
(assert (forall ((a (Array Int Int)) (i Int) (sz Int) (j Int))
  (=> (and (loop a i sz) (>= i sz) (<= 0 j) (< j sz) (not (= (select a j) 0)))
      false)))
(check-sat)
