//! The time and the memory that a script has used.
//!
//! Rhai limits each value, but not what closures capture or what one call gathers. So the growth of
//! the process is watched as well, while the script itself is running.

use std::time::{Duration, Instant};

/// The most by which a script may make the process grow, in bytes: 256 MB.
pub(super) const MAX_MEMORY: usize = 256 << 20;
/// How often the memory is looked at.
const PERIOD: Duration = Duration::from_millis(2);

/// What one run of a script has used so far.
pub(super) struct Budget {
    time_limit: Duration,
    start: Instant,
    /// The longest that one call of the model has taken. It is not counted, so that one connect may
    /// take any time.
    longest_call: Duration,
    /// When the memory was last looked at.
    last_look: Instant,
    /// The memory of the process then, in bytes.
    last_resident: usize,
    /// Whether the model has been called since the last look. The growth is then the model's.
    model_was_called: bool,
    /// The growth that is the script's own, in bytes.
    growth: usize,
}

/// The physical memory of the whole process, in bytes, or zero where that cannot be found out.
fn resident_memory() -> usize {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem)
}

impl Budget {
    /// Starts the clock.
    pub(super) fn new(time_limit: Duration) -> Self {
        let start = Instant::now();
        Self {
            time_limit,
            start,
            longest_call: Duration::ZERO,
            last_look: start,
            last_resident: resident_memory(),
            model_was_called: false,
            growth: 0,
        }
    }

    /// Notes that the model has been called, and how long it took to answer.
    pub(super) fn note_call(&mut self, taken: Duration) {
        self.longest_call = self.longest_call.max(taken);
        self.model_was_called = true;
    }

    /// Whether the script has used more time or memory than it may.
    pub(super) fn is_spent(&mut self) -> bool {
        let now = Instant::now();
        if now - self.last_look > PERIOD {
            self.look_at_memory(now);
        }
        let counted_time = (now - self.start).saturating_sub(self.longest_call);
        self.growth > MAX_MEMORY || counted_time > self.time_limit
    }

    /// Counts the change in memory since the last look as the script's own, unless the model has
    /// been called in that time.
    fn look_at_memory(&mut self, now: Instant) {
        let resident = resident_memory();
        if !self.model_was_called {
            self.growth = (self.growth + resident).saturating_sub(self.last_resident);
        }
        self.last_look = now;
        self.last_resident = resident;
        self.model_was_called = false;
    }
}
