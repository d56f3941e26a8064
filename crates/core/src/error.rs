//! The one error type that reaches the user: what is wrong, where, and the fix.

use std::fmt;
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug, Default)]
struct Parts {
    bad_input: bool,
    message: String,
    place: Option<String>,
    excerpt: Option<String>,
    help: Option<String>,
    key: Option<&'static str>,
    os_code: Option<i32>,
}

impl Error {
    /// The user's file or arguments are at fault.
    pub fn input(message: impl fmt::Display) -> Self {
        let mut error = Self::failure(message);
        error.0.bad_input = true;
        error
    }

    /// Anything else went wrong.
    pub fn failure(message: impl fmt::Display) -> Self {
        Self(Box::new(Parts { message: message.to_string(), ..Parts::default() }))
    }

    /// Names the file, unless a place is already known.
    pub fn in_file(mut self, path: &Path) -> Self {
        self.0.place.get_or_insert_with(|| path.display().to_string());
        self
    }

    /// Names the file and the line (counted from 1), and quotes the line. Another file that was
    /// named before moves into the message.
    pub fn at_line(mut self, path: &Path, line: usize, text: &str) -> Self {
        const LONGEST: usize = 160;
        let printable = |c: char| if c.is_control() && c != '\t' { '\u{fffd}' } else { c };
        let mut excerpt: String = text.trim_end().chars().take(LONGEST).map(printable).collect();
        if text.trim_end().chars().nth(LONGEST).is_some() {
            excerpt.push('…');
        }
        if let Some(other) = self.0.place.take().filter(|place| !place.starts_with(&*path.to_string_lossy()))
        {
            self = self.context(other);
        }
        self.0.place = Some(format!("{}, line {line}", path.display()));
        self.0.excerpt = Some(excerpt).filter(|excerpt| !excerpt.is_empty());
        self
    }

    /// Says how to fix it.
    pub fn help(mut self, fix: impl fmt::Display) -> Self {
        self.0.help = Some(fix.to_string());
        self
    }

    /// Blames a `pipeline.toml` key, for code that cannot know the key's line.
    pub fn blame(mut self, key: &'static str) -> Self {
        self.0.key = Some(key);
        self
    }

    pub fn blamed(&self) -> Option<&'static str> {
        self.0.key
    }

    /// Keeps the system's own code for the fault, for a caller that tells them apart.
    pub fn caused_by(mut self, cause: &std::io::Error) -> Self {
        self.0.os_code = cause.raw_os_error();
        self
    }

    pub fn os_code(&self) -> Option<i32> {
        self.0.os_code
    }

    /// Says what was being done, in front of the message.
    pub fn context(mut self, doing: impl fmt::Display) -> Self {
        self.0.message = format!("{doing}: {}", self.0.message);
        self
    }

    /// Rewrites the message and the fix, for a caller with its own names for the settings.
    pub fn reworded(mut self, reword: impl Fn(&str) -> String) -> Self {
        self.0.message = reword(&self.0.message);
        self.0.help = self.0.help.as_deref().map(reword);
        self
    }

    pub fn is_bad_input(&self) -> bool {
        self.0.bad_input
    }

    pub fn exit_status(&self) -> u8 {
        if self.is_bad_input() { 2 } else { 1 }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.0.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.0.message)?;
        if let Some(excerpt) = &self.0.excerpt {
            write!(f, "\n  | {excerpt}")?;
        }
        if let Some(help) = &self.0.help {
            write!(f, "\n  help: {help}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
