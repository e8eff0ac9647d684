//! A spinner on the terminal, for work that takes a while.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// Work that is quicker than this shows no spinner.
const DELAY: Duration = Duration::from_secs(1);
/// The time from one frame of the spinner to the next.
const TICK: Duration = Duration::from_millis(100);

/// Does some work on this thread. If standard error is a terminal, another thread shows a spinner
/// there meanwhile, with the work's name and the time that it has taken.
pub(crate) fn with_spinner<T>(name: &'static str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    // Nothing is ever sent. Dropping the sender is what says that the work has ended.
    let (working, end_of_work) = mpsc::channel::<()>();
    thread::scope(|scope| {
        if io::stderr().is_terminal() {
            // If no thread can be had, the work goes on without a spinner.
            let _spinner =
                thread::Builder::new().spawn_scoped(scope, move || spin(name, start, &end_of_work));
        }
        let output = work();
        drop(working);
        output
    })
}

/// Waits for the [`DELAY`], and then shows a spinner until the channel is closed.
fn spin(name: &'static str, start: Instant, end_of_work: &Receiver<()>) {
    let goes_on_after = |wait| end_of_work.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !goes_on_after(DELAY) {
        return;
    }
    // The template is fixed and valid, so the default style only stands in for a panic.
    let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    let spinner = ProgressBar::new_spinner()
        .with_style(style)
        .with_message(name)
        .with_elapsed(start.elapsed());
    while goes_on_after(TICK) {
        spinner.tick();
    }
    spinner.finish_and_clear();
}
