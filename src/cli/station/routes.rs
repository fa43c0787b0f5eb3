//! `tappet station routes`

use serde_json::json;

use super::PlanOptions;
use crate::cli::output::{self, count};
use crate::cli::{ExitStatus, diagnostics};
use crate::report::inert;
use crate::source::visible;
use crate::station::{ListedRoute, differences};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    plan: PlanOptions,
    /// How to print the routes
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Csv,
    Json,
}

fn as_text(route: &ListedRoute) -> String {
    let cells = route.cells();
    let lists = ListedRoute::HEADINGS.iter().zip(&cells).skip(4).filter(|(_, cell)| !cell.is_empty());
    let lines: String =
        lists.map(|(heading, cell)| format!("  {:<10} {cell}\n", heading.to_lowercase())).collect();
    visible(format!(
        "{}: {} route from {} to {}\n{lines}",
        route.name, route.kind, route.entry_name, route.exit_name
    ))
}

fn as_csv(routes: &[ListedRoute]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let rows = routes.iter().map(|route| route.cells().map(|cell| inert(&cell)));
    for row in [ListedRoute::HEADINGS.map(str::to_owned)].into_iter().chain(rows) {
        writer.write_record(row).expect("memory takes any row");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes any row")).into_owned()
}

pub fn run(arguments: &Arguments) -> ExitStatus {
    let mut found = Vec::new();
    let import = arguments.plan.read(&mut found);
    let routes = import.as_ref().map(|import| import.listing()).unwrap_or_default();
    let differences = import.as_ref().map(differences).unwrap_or_default();
    let lines = differences.iter().map(|own| visible(own.to_string()));
    let total = arguments
        .plan
        .table
        .as_ref()
        .map(|table| format!("{} from {}", count(differences.len(), "difference"), table.display()));
    match arguments.format {
        Format::Json => {
            let found = diagnostics::to_json(&found);
            output::json(
                &json!({ "format": 1, "routes": routes, "differences": differences, "diagnostics": found }),
            );
        }
        _ if import.is_none() => diagnostics::print(&found),
        Format::Csv => {
            diagnostics::print(&found);
            output::line(as_csv(&routes).trim_end());
            lines.chain(total).for_each(output::note);
        }
        Format::Text => {
            diagnostics::print(&found);
            routes
                .iter()
                .map(as_text)
                .chain([count(routes.len(), "route")])
                .chain(lines)
                .chain(total)
                .for_each(output::line);
        }
    }
    match (import.is_some(), differences.is_empty()) {
        (false, _) => ExitStatus::BadInput,
        (true, false) => ExitStatus::Incomplete,
        (true, true) => ExitStatus::Success,
    }
}
