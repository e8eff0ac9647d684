//! The time and the memory that a script has used.
//!
//! Rhai limits each value, but not what closures capture or what one call gathers. So the growth of
//! the process is watched as well, while the script itself is running.

use std::time::{Duration, Instant};

pub(super) const MAX_MEMORY: usize = 256 << 20;
/// How often the memory is looked at.
const PERIOD: Duration = Duration::from_millis(2);

pub(super) struct Budget {
    limit: Duration,
    start: Instant,
    /// The longest that one call has taken. It is not counted, so that one connect may take any
    /// time.
    longest: Duration,
    /// When the memory was last looked at, and how much there was.
    seen: (Instant, usize),
    /// Whether the model has been called since. The growth is then the model's.
    called: bool,
    grown: usize,
}

fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem)
}

impl Budget {
    pub(super) fn new(limit: Duration) -> Self {
        let start = Instant::now();
        Self {
            limit,
            start,
            longest: Duration::ZERO,
            seen: (start, resident()),
            called: false,
            grown: 0,
        }
    }

    pub(super) fn note_call(&mut self, taken: Duration) {
        (self.longest, self.called) = (self.longest.max(taken), true);
    }

    pub(super) fn is_spent(&mut self) -> bool {
        let now = Instant::now();
        if now - self.seen.0 > PERIOD {
            let before = std::mem::replace(&mut self.seen, (now, resident())).1;
            if !std::mem::take(&mut self.called) {
                self.grown = (self.grown + self.seen.1).saturating_sub(before);
            }
        }
        self.grown > MAX_MEMORY || (now - self.start).saturating_sub(self.longest) > self.limit
    }
}
