//! Room for recursion over deep formulas.

use std::thread;

/// Address space only: a page costs memory once it is touched.
const STACK_BYTES: usize = if cfg!(target_pointer_width = "64") { 1 << 30 } else { 1 << 26 };

/// A builder for threads that can recurse over any formula within the documented limits.
pub fn large_stack_thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

/// Runs `work` on such a thread and waits for it. A panic passes through.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let handle = large_stack_thread().spawn_scoped(scope, work).expect("the system can start a thread");
        handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
