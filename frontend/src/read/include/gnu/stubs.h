/* The GNU C library's own version fails under a data model that is not installed. */
