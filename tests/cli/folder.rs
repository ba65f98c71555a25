//! Running the binaries in a scratch folder.

use std::path::PathBuf;
use std::process::Command;

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Done {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    /// Runs a line of bash, with the binaries on the path.
    pub fn sh(&self, line: &str) -> Done {
        let binaries = PathBuf::from(env!("CARGO_BIN_EXE_graphalg")).with_file_name("");
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        let done = Command::new("bash")
            .args(["-o", "pipefail", "-c", line])
            .env("PATH", path)
            .current_dir(&self.0)
            .output()
            .unwrap();
        let [out, err] = [done.stdout, done.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Done { code: done.status.code(), out, err }
    }

    /// The output of a line that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let done = self.sh(line);
        assert_eq!(done.code, Some(0), "{line}\n{}", done.err);
        done.out
    }

    /// Checks that a line exits with `code`, prints no result, and says all of `parts`.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, parts: &[&str]) {
        let done = self.sh(line);
        assert!(
            done.code == Some(code)
                && done.out.is_empty()
                && parts.iter().all(|part| done.err.contains(part)),
            "{line}\n{done:#?}"
        );
    }
}
