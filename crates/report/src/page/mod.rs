//! The report as a document: what it holds, and how that becomes HTML and figure files.

pub mod claim;
mod claims;
pub mod content;
pub mod files;
pub mod html;
