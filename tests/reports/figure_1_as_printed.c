void init_array(int[] A, int sz) {
  for (int i = 0; i < sz; i++) A[i] = 0;
}
