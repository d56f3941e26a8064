//! Which source files a module depends on, read off their tokens.
//!
//! A file depends on every module that it names by path, on all that lies under a folder that it
//! names, and on every file that has an `impl` for one of its types. Comments, layout and modules
//! under `#[cfg(test)]` do not count. It may find too much, which costs a rerun, but not too little.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fs, io};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

#[derive(Default)]
struct Source {
    /// Delimiters are tokens too, and `::` is one.
    tokens: Vec<String>,
    /// The contents of the files that it embeds.
    embedded: Vec<u8>,
    /// The types that it defines, and the other names that it has an `impl` for.
    types: Vec<String>,
    extends: Vec<String>,
}

/// By module path, such as `sim::arena`.
pub struct Sources(BTreeMap<String, Source>);

impl Sources {
    pub fn read(root: &Path) -> io::Result<Self> {
        let (mut sources, mut folders) = (BTreeMap::new(), vec![root.to_owned()]);
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(&folder)? {
                let path = entry?.path();
                if path.is_dir() {
                    folders.push(path);
                } else if let Some(file) =
                    path.strip_prefix(root).ok().and_then(|file| file.to_str()?.strip_suffix(".rs"))
                    && let Ok(text) = fs::read_to_string(&path)
                {
                    let module = file.trim_end_matches("/mod").replace('/', "::");
                    sources.insert(module, Source::parse(&text, &folder));
                }
            }
        }
        Ok(Self(sources))
    }

    pub fn modules(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The hash of all that `module` depends on, with the locked versions of the crates named there.
    pub fn fingerprint(&self, module: &str, lock: &str) -> [u8; 32] {
        let (mut hasher, mut roots) = (blake3::Hasher::new(), BTreeSet::new());
        for module in self.closure(module) {
            let source = &self.0[module];
            hasher
                .update(format!("{module}\0{}\0", source.tokens.join(" ")).as_bytes())
                .update(&source.embedded);
            roots.extend(source.paths().into_iter().map(|path| path[0]));
        }
        let lines: Vec<&str> = lock.lines().collect();
        for pair in lines.windows(2) {
            let name = pair[0].strip_prefix("name = ").map(|name| name.trim_matches('"').replace('-', "_"));
            if name.is_some_and(|name| roots.contains(name.as_str())) {
                hasher.update(pair.concat().as_bytes());
            }
        }
        hasher.finalize().into()
    }

    pub fn closure<'a>(&'a self, module: &'a str) -> BTreeSet<&'a str> {
        let (mut found, mut queue) = (BTreeSet::new(), vec![module]);
        while let Some(module) = queue.pop() {
            if found.insert(module) {
                queue.extend(self.imports(module));
                let extends = |other: &&str| {
                    self.0[*other].extends.iter().any(|name| self.0[module].types.contains(name))
                };
                queue.extend(self.modules().filter(extends));
            }
        }
        found
    }

    /// The modules that `module` names.
    pub fn imports(&self, module: &str) -> BTreeSet<&str> {
        let mut imports = BTreeSet::new();
        for path in self.0[module].paths() {
            let mut full: Vec<&str> = module.split("::").collect();
            for &segment in &path {
                match segment {
                    "crate" => full.clear(),
                    "super" => _ = full.pop(),
                    "self" => {}
                    name => full.push(name),
                }
            }
            let known = (1..=full.len())
                .rev()
                .map(|length| full[..length].join("::"))
                .find(|name| self.0.contains_key(name));
            let target = known.unwrap_or_else(|| "lib".into());
            // What the crate's root exports could come from anywhere.
            let within = |other: &&str| {
                target == "lib" || *other == target || other.starts_with(&format!("{target}::"))
            };
            if target != module {
                imports.extend(self.modules().filter(within));
            }
        }
        imports
    }
}

impl Source {
    fn parse(text: &str, folder: &Path) -> Self {
        let mut source = Self::default();
        // The compiler explains a file that does not parse better than we could.
        flatten(text.parse().unwrap_or_default(), &mut source.tokens);
        for call in source.tokens.windows(4).filter(|call| call[0].starts_with("include") && call[1] == "!") {
            source.embedded.extend(fs::read(folder.join(call[3].trim_matches('"'))).unwrap_or_default());
        }
        let definitions = source.tokens.windows(2).filter(|pair| pair[0] == "struct" || pair[0] == "enum");
        source.types = definitions.map(|pair| pair[1].clone()).collect();
        source.extends =
            source.implemented().map(String::from).filter(|name| !source.types.contains(name)).collect();
        source
    }

    /// Every path of two or more segments, with braces multiplied out.
    fn paths(&self) -> Vec<Vec<&str>> {
        let (mut paths, mut at) = (Vec::new(), 0);
        while at + 1 < self.tokens.len() {
            at = if self.tokens[at + 1] == "::" { self.tree(at, Vec::new(), &mut paths) } else { at + 1 };
        }
        paths
    }

    /// Reads the path or `{…}` list at `at`, and returns where it ends.
    fn tree<'a>(&'a self, mut at: usize, mut prefix: Vec<&'a str>, paths: &mut Vec<Vec<&'a str>>) -> usize {
        let token = |at: usize| self.tokens.get(at).map_or("}", String::as_str);
        if token(at) == "{" && !prefix.is_empty() {
            at += 1;
            while token(at) != "}" {
                at = if token(at) == "," { at + 1 } else { self.tree(at, prefix.clone(), paths) };
                at += if token(at) == "as" { 2 } else { 0 };
            }
            return at + 1;
        }
        prefix.push(token(at));
        if token(at + 1) == "::" {
            return self.tree(at + 2, prefix, paths);
        }
        paths.push(prefix);
        at + 1
    }

    /// The names in the self type of each `impl` block.
    fn implemented(&self) -> impl Iterator<Item = &str> {
        let starts_item =
            |at: usize| at == 0 || matches!(self.tokens[at - 1].as_str(), ";" | "{" | "}" | "]");
        (0..self.tokens.len()).filter(move |&at| self.tokens[at] == "impl" && starts_item(at)).flat_map(
            |at| {
                let header = self.tokens[at..]
                    .split(|token| token == "{" || token == "where")
                    .next()
                    .unwrap_or_default();
                header.rsplit(|token| token == "for").next().unwrap_or_default().iter().map(String::as_str)
            },
        )
    }
}

fn flatten(stream: TokenStream, tokens: &mut Vec<String>) {
    let mut trees = stream.into_iter();
    while let Some(tree) = trees.next() {
        match tree {
            TokenTree::Group(group) => {
                let (start, (open, close)) = (tokens.len(), delimiters(group.delimiter()));
                tokens.push(open.into());
                flatten(group.stream(), tokens);
                // The formatter adds a last comma when it breaks a line; in `(a,)` it matters.
                let commas = tokens[start..].iter().filter(|token| *token == ",").count();
                tokens.pop_if(|last| last == "," && (open != "(" || commas > 1));
                tokens.push(close.into());
                let marker =
                    [&["#"][..], &["#", "!"]].into_iter().find(|marker| ends_with(&tokens[..start], marker));
                let Some(marker) = marker.filter(|_| open == "[") else { continue };
                let for_tests = tokens[start..] == ["[", "cfg", "(", "test", ")", "]"];
                let skips_item = for_tests && is_module(trees.clone());
                if skips_item {
                    trees.find(|tree| matches!(tree.to_string().chars().next(), Some(';' | '{')));
                }
                if skips_item || tokens[start + 1] == "doc" {
                    tokens.truncate(start - marker.len());
                }
            }
            TokenTree::Punct(punct)
                if punct.as_char() == ':' && tokens.last().is_some_and(|last| last == ":") =>
            {
                tokens.pop();
                tokens.push("::".into());
            }
            other => tokens.push(other.to_string()),
        }
    }
}

fn is_module(item: impl Iterator<Item = TokenTree>) -> bool {
    let mut words = item.map(|tree| tree.to_string());
    words.find(|word| word != "pub" && !word.starts_with('(')).is_some_and(|word| word == "mod")
}

fn ends_with(tokens: &[String], end: &[&str]) -> bool {
    tokens.len() >= end.len() && tokens[tokens.len() - end.len()..] == *end
}

fn delimiters(delimiter: Delimiter) -> (&'static str, &'static str) {
    match delimiter {
        Delimiter::Parenthesis => ("(", ")"),
        Delimiter::Brace => ("{", "}"),
        Delimiter::Bracket => ("[", "]"),
        Delimiter::None => ("", ""),
    }
}
