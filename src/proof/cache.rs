//! Results kept between runs.
//!
//! Each key has a file of lines, each with a checksum. Lines are only appended, in one write, so runs
//! may share a cache; a line that is torn or damaged is skipped. Failing to write is no error.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::PathBuf;

use blake3::Hash;
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::digest::{Digest, of_term};
use crate::kernel::{Sequent, Theorem};
use crate::logic::Term;
use crate::prover::solver::z3_version;
use crate::runtime::environment;

const LARGEST_FILE: u64 = 4 << 20;

#[derive(Clone)]
pub struct Cache {
    folder: PathBuf,
    prover: Digest,
}

/// A proof of a goal, good for any sequent that has the hypotheses it needs.
#[derive(Serialize, Deserialize)]
struct KnownProof {
    needs: Vec<String>,
    by: String,
}

impl Cache {
    /// `$TAPPET_CACHE_DIR`, else `tappet/results` in the user's cache folder.
    pub fn in_usual_place() -> Option<Cache> {
        let folder = environment::path_in("TAPPET_CACHE_DIR")
            .or_else(|| Some(environment::cache_folder()?.join("results")))?;
        // Any other build is another prover, whatever its version number says.
        let build = fs::metadata(std::env::current_exe().ok()?).ok()?;
        let version = format!(
            "{} {} {} {:?}",
            env!("CARGO_PKG_VERSION"),
            z3_version(),
            build.len(),
            build.modified().ok()?
        );
        Some(Cache { folder, prover: Digest::default().text(&version) })
    }

    pub(super) fn key(&self, purpose: &str) -> Digest {
        self.prover.clone().text(purpose)
    }

    /// The engine and the hypotheses of an earlier proof that holds for `sequent`.
    pub(super) fn proof(&self, engines: &str, sequent: &Sequent) -> Option<(String, Vec<Term>)> {
        let known: Vec<KnownProof> = self.read(self.key(engines).terms([sequent.goal]).finish());
        if known.is_empty() {
            return None;
        }
        let present: FxHashMap<Hash, Term> =
            sequent.hypotheses.terms().map(|term| (of_term(term), term)).collect();
        known.into_iter().find_map(|proof| {
            let used = proof.needs.iter().map(|need| present.get(&Hash::from_hex(need).ok()?).copied());
            Some((proof.by, used.collect::<Option<_>>()?))
        })
    }

    pub(super) fn keep_proof(&self, engines: &str, sequent: &Sequent, theorem: &Theorem, by: &str) {
        let needs = theorem.used().iter().map(|term| of_term(*term).to_string()).collect();
        self.append(
            self.key(engines).terms([sequent.goal]).finish(),
            &KnownProof { needs, by: by.to_string() },
        );
    }

    fn file(&self, key: Hash) -> PathBuf {
        let name = key.to_hex();
        self.folder.join(&name[..2]).join(&name[2..])
    }

    pub(super) fn read<T: DeserializeOwned>(&self, key: Hash) -> Vec<T> {
        let bytes = fs::read(self.file(key)).unwrap_or_default();
        let entry = |line: &str| {
            let (_, json) = line.split_once(' ').filter(|(sum, json)| *sum == checksum(key, json))?;
            serde_json::from_str(json).ok()
        };
        String::from_utf8_lossy(&bytes).lines().filter_map(entry).collect()
    }

    pub(super) fn append(&self, key: Hash, entry: &impl Serialize) {
        let (path, json) = (self.file(key), serde_json::json!(entry).to_string());
        if fs::metadata(&path).is_ok_and(|file| file.len() > LARGEST_FILE) {
            let _ = fs::remove_file(&path);
        }
        let _ = path.parent().map(fs::create_dir_all);
        // The leading line end closes a line that an earlier run left torn.
        let line = format!("\n{} {json}\n", checksum(key, &json));
        let _ = OpenOptions::new()
            .create(true)
            .append(true)
            .open(path)
            .and_then(|mut file| file.write_all(line.as_bytes()));
    }
}

fn checksum(key: Hash, json: &str) -> String {
    blake3::keyed_hash(key.as_bytes(), json.as_bytes()).to_string()
}
