// Bun's musl build needs libstdc++, and Debian has that only for glibc. These are the symbols that
// Debian's copy asks of glibc and does not find in musl. The tests never reach the functions.
char __libc_single_threaded;
int __cpu_model[4];
void __cpu_indicator_init(void) {}
void arc4random(void) { __builtin_trap(); }
void __strftime_l(void) { __builtin_trap(); }
void _dl_find_object(void) { __builtin_trap(); }
int __cxa_thread_atexit_impl(void) { return 0; }
