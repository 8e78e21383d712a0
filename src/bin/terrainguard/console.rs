//! The terminal: messages, the progress bar, Ctrl-C, and a standard output that may close.

use std::cell::RefCell;
use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use terrainguard::{Error, ErrorKind, Message, Standing};

/// How often Ctrl-C has been pressed, and whether there is a plan that the first one should keep.
static INTERRUPTS: AtomicUsize = AtomicUsize::new(0);
static HAS_A_PLAN: AtomicBool = AtomicBool::new(false);
static CLOSED: AtomicBool = AtomicBool::new(false);

/// Standard output. Once its reader has gone, it quietly takes whatever it is given.
pub struct Stdout;

impl Stdout {
    pub fn is_closed() -> bool {
        CLOSED.load(Relaxed)
    }

    fn unless_closed<T>(if_closed: T, write: impl FnOnce(&mut io::Stdout) -> io::Result<T>) -> io::Result<T> {
        const WINDOWS_PIPE_NOT_CONNECTED: i32 = 233;
        let has_no_reader = |cause: &io::Error| {
            cause.kind() == io::ErrorKind::BrokenPipe
                || (cfg!(windows) && cause.raw_os_error() == Some(WINDOWS_PIPE_NOT_CONNECTED))
        };
        match write(&mut io::stdout()) {
            Err(cause) if has_no_reader(&cause) => {
                CLOSED.store(true, Relaxed);
                Ok(if_closed)
            }
            outcome => outcome,
        }
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Self::unless_closed(bytes.len(), |out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Self::unless_closed((), Write::flush)
    }
}

pub fn unwritable(cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write to standard output: {cause}"))
}

/// Text from a file, made safe for a terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|character| if character.is_control() { ' ' } else { character }).collect()
}

pub struct Console {
    started: Instant,
    /// Made only once the work has gone on for a while. It draws only on a terminal.
    bar: RefCell<Option<ProgressBar>>,
    said: RefCell<HashSet<String>>,
}

impl Console {
    pub fn new() -> Self {
        let _ = ctrlc::set_handler(|| {
            // The work ends at its next report and tidies up. A read that is blocked never reports.
            let time_to_tidy_up = match INTERRUPTS.fetch_add(1, Relaxed) {
                0 if HAS_A_PLAN.load(Relaxed) => return,
                0 => Duration::from_secs(3),
                _ => Duration::from_millis(300),
            };
            std::thread::spawn(move || {
                std::thread::sleep(time_to_tidy_up);
                std::process::exit(130);
            });
        });
        Self { started: Instant::now(), bar: RefCell::default(), said: RefCell::default() }
    }

    pub fn is_interrupted(&self) -> bool {
        INTERRUPTS.load(Relaxed) > 0
    }

    /// Whether Ctrl-C has asked for the work to be dropped.
    pub fn is_cancelled(&self) -> bool {
        INTERRUPTS.load(Relaxed) > usize::from(HAS_A_PLAN.load(Relaxed))
    }

    /// Like [`Self::advance`]. Once there is a plan, the first Ctrl-C raises `stop`, and only the second cancels.
    pub fn advance_siting(&self, standing: Standing, stop: &AtomicBool) -> bool {
        if !self.is_interrupted() {
            HAS_A_PLAN.store(standing.cost.is_some(), Relaxed);
        } else if !self.is_cancelled() && !stop.swap(true, Relaxed) {
            self.say("note", "stopping with the best plan so far; press Ctrl-C again to drop it");
        }
        self.advance(standing.done, &standing.to_string())
    }

    /// Shows progress, and says whether to go on.
    pub fn advance(&self, share: f64, note: &str) -> bool {
        if self.started.elapsed() > Duration::from_millis(400) {
            let style = || {
                ProgressStyle::with_template("{wide_bar} {percent:>3}% {elapsed} {msg}")
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
            };
            let mut bar = self.bar.borrow_mut();
            let bar = bar.get_or_insert_with(|| ProgressBar::new(1000).with_style(style()));
            bar.set_position((share * 1000.0) as u64);
            bar.set_message(note.to_owned());
        }
        !self.is_cancelled()
    }

    pub fn close(&self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    /// Prints with the bar out of the way.
    pub fn with_bar_hidden<T>(&self, print: impl FnOnce() -> T) -> T {
        match &*self.bar.borrow() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn say(&self, kind: &str, message: &str) {
        let _ = self.with_bar_hidden(|| writeln!(io::stderr(), "{kind}: {}", printable(message)));
    }

    /// Whether this is the first time that a message has come up, as far as is remembered.
    fn is_new(&self, message: &str) -> bool {
        let mut said = self.said.borrow_mut();
        !said.contains(message) && (said.len() >= 1000 || said.insert(message.to_owned()))
    }

    pub fn say_once(&self, kind: &str, message: &str) {
        if self.is_new(message) {
            self.say(kind, message);
        }
    }

    /// Gives each warning once, however many lines share it.
    pub fn warn(&self, line: &str, warnings: &[Message]) {
        warnings
            .iter()
            .filter(|warning| self.is_new(warning))
            .for_each(|warning| self.say("warning", &format!("{line}: {warning}")));
    }
}
