//! The terminal: messages, the progress bar, Ctrl-C, and a standard output that may close.

use std::cell::RefCell;
use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use terrainguard::{Error, ErrorKind};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static CLOSED: AtomicBool = AtomicBool::new(false);

/// Standard output. Once its reader has gone, it quietly takes whatever it is given.
pub struct Stdout;

impl Stdout {
    pub fn is_closed() -> bool {
        CLOSED.load(Relaxed)
    }

    fn unless_closed<T>(quietly: T, write: impl FnOnce(&mut io::Stdout) -> io::Result<T>) -> io::Result<T> {
        match write(&mut io::stdout()) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
                CLOSED.store(true, Relaxed);
                Ok(quietly)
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
        // The work stops at its next report and tidies up. A read that is blocked never reports.
        let _ = ctrlc::set_handler(|| {
            INTERRUPTED.store(true, Relaxed);
            std::thread::sleep(Duration::from_secs(3));
            std::process::exit(130);
        });
        Self { started: Instant::now(), bar: RefCell::default(), said: RefCell::default() }
    }

    pub fn is_interrupted(&self) -> bool {
        INTERRUPTED.load(Relaxed)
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
        !self.is_interrupted()
    }

    pub fn close(&self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    /// Prints with the bar out of the way.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match &*self.bar.borrow() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn say(&self, kind: &str, message: &str) {
        let _ = self.aside(|| writeln!(io::stderr(), "{kind}: {}", printable(message)));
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
    pub fn warn(&self, line: &str, warnings: &[String]) {
        warnings
            .iter()
            .filter(|warning| self.is_new(warning))
            .for_each(|warning| self.say("warning", &format!("{line}: {warning}")));
    }
}
