//! The files that differ from an earlier commit.

use std::path::Path;

use anyhow::{Context, Result};

use crate::shell::{Run, command};

/// The paths of those that have changed since the checkout's branch left `base`, committed or not.
pub fn since(base: &str, checkout: &Path) -> Result<Vec<String>> {
    let git = |arguments: &[&str]| command("git").current_dir(checkout).args(arguments).read();
    let fork = git(&["merge-base", "HEAD", base])
        .with_context(|| format!("cannot compare with {base}; name a branch or a commit with --since"))?;
    let tracked = git(&["diff", "-z", "--name-only", "--no-renames", &fork])?;
    let new = git(&["ls-files", "-z", "--others", "--exclude-standard"])?;
    Ok(tracked.split_terminator('\0').chain(new.split_terminator('\0')).map(str::to_owned).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files;

    #[test]
    fn commits_edits_moves_and_new_files_all_count() {
        let scratch = tempfile::tempdir().unwrap();
        let write = |name, content| files::write(&scratch.path().join(name), content).unwrap();
        let git = |line: &str| {
            let mut git = command("git");
            git.args(["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]);
            git.current_dir(scratch.path()).args(line.split(' ')).read().unwrap();
        };
        for name in ["committed", "edited é", "moved", "same"] {
            write(name, name);
        }
        write(".gitignore", "ignored");
        for line in ["init -q -b main", "add .", "commit -qm first", "switch -qc work"] {
            git(line);
        }
        write("committed", "again");
        git("commit -qam second");
        git("mv moved arrived");
        for name in ["edited é", "new", "ignored"] {
            write(name, "again");
        }
        assert_eq!(
            since("main", scratch.path()).unwrap(),
            ["arrived", "committed", "edited é", "moved", "new"]
        );
        assert!(since("absent", scratch.path()).unwrap_err().to_string().contains("--since"));
    }
}
