//! `tappet prove`

use super::options::Format;
use super::prover_options::{ProverOptions, outcome_of, prove_with_progress};
use super::subjects::{Inputs, Request};
use super::{ExitStatus, diagnostics, output, watch};
use crate::infer::note_reachability;
use crate::proof::{Shard, SubjectResults};
use crate::report::{Provenance, ShardNote, results_as_json, results_as_text};
use crate::runtime::Interrupt;

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Show every value of a counterexample, not only those that the goal depends on
    #[arg(long)]
    all_values: bool,
    /// Prove again whenever a source or a proof file changes
    #[arg(long)]
    watch: bool,
    /// Do part I of N; `tappet report --merge` joins the parts' JSON
    #[arg(long, value_name = "I/N", conflicts_with = "watch")]
    shard: Option<Shard>,
    #[command(flatten)]
    options: ProverOptions,
}

impl Arguments {
    pub fn without_cache(mut self) -> Self {
        self.options.no_cache = true;
        self
    }
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    let request = arguments.options.request();
    if arguments.watch {
        watch::run(request, |inputs| prove(arguments, inputs))
    } else {
        prove(arguments, request.read())
    }
}

/// Prints nothing if it is interrupted.
fn prove(arguments: &Arguments, inputs: Inputs) -> ExitStatus {
    let Inputs { mut subjects, mut diagnostics, sources, data, .. } = inputs;
    let prover = arguments.options.prover();
    let mut note = None;
    if let Some(shard) = arguments.shard {
        let own = subjects.iter().enumerate().filter(|(position, _)| shard.takes(*position));
        let vacuity = prover.vacuity_warnings(own.map(|(_, subject)| subject));
        note = Some(ShardNote::new(shard, &subjects, &vacuity, &sources));
        diagnostics.extend(vacuity);
        shard.select(&mut subjects);
    } else if arguments.options.subjects.only.is_empty() {
        diagnostics.extend(prover.vacuity_warnings(&subjects));
    }
    let mut results = prove_with_progress(&prover, subjects);
    let Request { settings, .. } = arguments.options.request();
    results
        .iter_mut()
        .for_each(|proved| note_reachability(proved, &settings, data.input.as_ref(), prover.jobs));
    if Interrupt::is_raised() {
        return ExitStatus::Incomplete;
    }
    diagnostics.extend(results.iter().flat_map(SubjectResults::script_warnings));
    let outcome = outcome_of(&results, &diagnostics);
    match arguments.format {
        Format::Json => {
            let provenance = Provenance::new(arguments.options.settings(), &sources);
            output::json(&results_as_json(&results, provenance, note, diagnostics::to_json(&diagnostics)));
        }
        Format::Text => {
            if outcome != ExitStatus::BadInput {
                let part =
                    arguments.shard.map(|shard| format!(", in shard {shard} alone")).unwrap_or_default();
                output::line(results_as_text(&results, &diagnostics, &part, arguments.all_values).trim_end());
            }
            // Last, where a long table cannot scroll them away.
            diagnostics::print(&diagnostics);
        }
    }
    outcome
}
