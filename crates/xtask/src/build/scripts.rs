//! Bundles the scripts of `web/` with esbuild.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::files;
use crate::setup::node;
use crate::shell::Run;

/// A bundler that knows where the modules of `web/page/built.d.ts` are.
#[derive(Default)]
pub struct Bundler {
    aliases: Vec<(&'static str, PathBuf)>,
}

impl Bundler {
    /// Makes an import of `name` lead to a file.
    pub fn point(&mut self, name: &'static str, file: PathBuf) {
        self.aliases.retain(|alias| alias.0 != name);
        self.aliases.push((name, file));
    }

    /// Makes it lead to a module of constants.
    pub fn define(&mut self, name: &'static str, constants: &[(&str, serde_json::Value)]) -> Result<()> {
        let file = files::work("generated").join(format!("{name}.js"));
        let lines: String =
            constants.iter().map(|(name, value)| format!("export const {name} = {value};\n")).collect();
        files::write(&file, lines)?;
        self.point(name, file);
        Ok(())
    }

    /// Bundles `entry`, a path in `web/`, as a module unless `flags` say otherwise.
    pub fn bundle(&self, entry: &str, out: &Path, flags: &[&str]) -> Result<()> {
        node::tool("esbuild")
            .arg(files::root().join("web").join(entry))
            .args(["--bundle", "--format=esm", "--minify", "--log-level=warning"])
            .args(self.aliases.iter().map(|(name, file)| format!("--alias:{name}={}", file.display())))
            .args(flags)
            .arg(format!("--outfile={}", out.display()))
            .run()
    }
}
