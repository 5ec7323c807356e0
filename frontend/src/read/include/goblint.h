#pragma verify stand-in
void __goblint_check(_Bool);
void __goblint_assert(_Bool);
void __goblint_assume(_Bool);
