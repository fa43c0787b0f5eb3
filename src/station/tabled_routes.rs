//! The rows of a control table as routes over a plan. What a row says is kept, right or wrong, for `validate` to judge.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::plan::{Label, POSITIONS, SignalKind};
use super::routes::{Exit, Lies, Route, RouteKind};
use super::sections::Station;
use super::table::{Mention, Table, TableRow};
use crate::model::closest;
use crate::sheet::folded;
use crate::source::Diagnostic;

/// More than these are not told apart by the routes between them.
const MOST_NAMESAKES: usize = 64;

pub(super) struct TabledRoute {
    pub route: Route,
    /// The way between its entry and its exit that agrees best with it.
    pub path: Route,
    pub place: String,
    /// Whether the table has columns for the overlap and for the flank.
    pub has_overlap: bool,
    pub has_flank: bool,
    /// Positions in the table.
    pub conflicts: Option<Vec<usize>>,
}

/// Things of one kind, by each of their names: first as they are shown, then as the plan has them, then loosely.
struct Index<T> {
    noun: &'static str,
    levels: [FxHashMap<String, Vec<T>>; 3],
}

impl<T: Copy + PartialEq> Index<T> {
    fn new<'n>(
        noun: &'static str,
        has_ids: bool,
        things: impl IntoIterator<Item = (T, &'n str, Option<&'n Label>)>,
    ) -> Self {
        let mut levels: [FxHashMap<String, Vec<T>>; 3] = Default::default();
        for (thing, title, label) in things {
            let (title, label) =
                label.filter(|_| has_ids).map_or((title, label), |label| (&label.id[..], None));
            let others: Vec<&str> = label
                .into_iter()
                .flat_map(|label| [Some(&label.id), label.name.as_ref()])
                .flatten()
                .map(String::as_str)
                .collect();
            let loose = others.iter().chain([&title]).map(|name| (2, name.to_lowercase().replace(' ', "")));
            for (level, key) in [(0, title.to_owned())]
                .into_iter()
                .chain(others.iter().map(|name| (1, name.to_string())))
                .chain(loose)
            {
                let bearers = levels[level].entry(key).or_default();
                if bearers.len() < MOST_NAMESAKES && !bearers.contains(&thing) {
                    bearers.push(thing);
                }
            }
        }
        Index { noun, levels }
    }

    fn bearers(&self, text: &str) -> &[T] {
        let exact = self.levels[0].get(text).or_else(|| self.levels[1].get(text));
        exact.or_else(|| self.levels[2].get(&text.to_lowercase().replace(' ', ""))).map_or(&[], Vec::as_slice)
    }

    fn find(&self, mention: &Mention) -> Result<T, Diagnostic> {
        let (text, noun) = (&mention.text, self.noun);
        match self.bearers(text) {
            [only] => Ok(*only),
            [] => {
                let near = closest(text, self.levels[0].keys().map(String::as_str))
                    .map(|near| format!("did you mean `{near}`? "));
                let help = format!(
                    "{}`tappet station routes` shows the names that the plan gives",
                    near.unwrap_or_default()
                );
                Err(mention.error(format!("there is no {noun} `{text}`")).with_help(help))
            }
            _ => Err(mention
                .error(format!("more than one {noun} is called `{text}`"))
                .with_help("use the id, or a name of its own")),
        }
    }
}

struct Resolver<'a> {
    station: &'a Station,
    table: &'a Table,
    entries: Index<usize>,
    exits: Index<Exit>,
    points: Index<usize>,
    circuits: Index<usize>,
    routes: Index<usize>,
    /// By entry, exit, and whether they are for main routes.
    paths: FxHashMap<(usize, Exit, bool), Vec<Route>>,
}

pub(super) fn resolve(station: &Station, table: &Table) -> Result<Vec<TabledRoute>, Diagnostic> {
    let stops =
        || station.signals.iter().enumerate().filter(|(_, signal)| signal.kind != SignalKind::Distant);
    let real = stops().filter(|(_, signal)| !signal.is_assumed).map(|(index, _)| Exit::Signal(index));
    let ends =
        (0..station.sections.len()).filter(|section| station.sections[*section].end.is_some()).map(Exit::End);
    let mut paths = FxHashMap::<_, Vec<Route>>::default();
    let wanted = |signal: usize, kind| station.usual_kind(signal).map(|_| kind);
    for kind in [RouteKind::Main, RouteKind::Shunt] {
        for path in station.paths(|signal| wanted(signal, kind))?.0 {
            paths.entry((path.entry, path.exit, kind == RouteKind::Main)).or_default().push(path);
        }
    }
    let resolver = Resolver {
        station,
        table,
        entries: Index::new(
            "signal",
            table.has_ids,
            stops().map(|(index, signal)| (index, &signal.name.title[..], Some(&signal.label))),
        ),
        exits: Index::new(
            "signal or end of track",
            table.has_ids,
            real.chain(ends).map(|exit| (exit, station.exit_title(exit), Some(station.exit_label(exit)))),
        ),
        points: Index::new(
            "point",
            table.has_ids,
            station
                .points
                .iter()
                .zip(&station.plan.points)
                .zip(0..)
                .map(|((name, point), index)| (index, &name.title[..], Some(&point.label))),
        ),
        circuits: Index::new(
            "section",
            table.has_ids,
            station.circuits.iter().zip(0..).map(|(title, index)| (index, &title[..], None)),
        ),
        routes: Index::new(
            "route",
            table.has_ids,
            table.rows.iter().zip(0..).map(|(row, index)| (index, &row.name.text[..], None)),
        ),
        paths,
    };
    for key in table.mapping.normal.keys().filter(|key| *key != "*") {
        resolver.points.find(&Mention::in_mapping(key, &table.title))?;
    }
    table.rows.iter().map(|row| resolver.row(row)).collect()
}

impl Resolver<'_> {
    fn ask(&self, mention: &Mention, question: String, line: String) -> Diagnostic {
        mention.error(question).with_help(format!("{}{line}", self.table.mapping_advice))
    }

    fn row(&self, row: &TableRow) -> Result<TabledRoute, Diagnostic> {
        let station = self.station;
        let (entry, exit) = self.ends(row)?;
        let kind = row
            .kind
            .as_ref()
            .map(|kind| self.kind(kind))
            .transpose()?
            .or(station.usual_kind(entry))
            .unwrap_or(RouteKind::Main);
        let all = |index: &Index<usize>, list: &Option<Vec<Mention>>| {
            list.as_ref()
                .map(|list| list.iter().map(|one| index.find(one)).collect::<Result<IndexSet<usize>, _>>())
                .transpose()
        };
        let (circuits, overlap) = (all(&self.circuits, &row.sections)?, all(&self.circuits, &row.overlap)?);
        let mut points = self.lies(row.points.iter().flatten(), &Lies::new())?;
        let flank = self.lies(row.flank.iter().flatten(), &points)?;
        let path =
            self.path(row, (entry, exit, kind == RouteKind::Main), &points, circuits.as_ref())?.clone();
        if row.points.is_none() || self.table.mapping.facing_only {
            let facing = self.facing(&path);
            let filled =
                path.points.iter().filter(|(point, _)| row.points.is_none() || !facing.contains(point));
            filled
                .filter(|(point, _)| !flank.contains_key(*point))
                .for_each(|(point, position)| _ = points.entry(*point).or_insert(*position));
        }
        let sections =
            circuits.map_or_else(|| path.sections.clone(), |circuits| self.listed(&path.sections, &circuits));
        let mut route = Route { title: row.name.text.clone(), kind, sections, points, flank, ..path.clone() };
        route.beyond = match (kind, exit) {
            (RouteKind::CallOn, Exit::Signal(signal)) => {
                let target = station.signals[signal].joint.1;
                let is_stray =
                    |one: &&Mention| self.circuits.bearers(&one.text) != [station.sections[target].circuit];
                if let Some(stray) = row.overlap.iter().flatten().find(is_stray) {
                    return Err(stray.error(
                        "a call-on route has no overlap, but for the section that it stops short of",
                    ));
                }
                vec![target]
            }
            _ => self.overlap(&mut route, overlap.as_ref().unwrap_or(&IndexSet::new()), row.points.is_none()),
        };
        let conflicts = all(&self.routes, &row.conflicts)?.map(Vec::from_iter);
        Ok(TabledRoute {
            route,
            path,
            place: row.name.place(),
            has_overlap: overlap.is_some(),
            has_flank: row.flank.is_some(),
            conflicts,
        })
    }

    /// Of several signals with one name, only one may have a route to the other end.
    fn ends(&self, row: &TableRow) -> Result<(usize, Exit), Diagnostic> {
        let (entries, exits) = (self.entries.bearers(&row.entry.text), self.exits.bearers(&row.exit.text));
        let pairs = entries.iter().flat_map(|entry| exits.iter().map(move |exit| (*entry, *exit)));
        let joined = pairs.filter(|(entry, exit)| {
            [true, false].into_iter().any(|is_main| self.paths.contains_key(&(*entry, *exit, is_main)))
        });
        match joined.collect::<Vec<_>>()[..] {
            [only] if entries.len().max(exits.len()) < MOST_NAMESAKES => Ok(only),
            _ => Ok((self.entries.find(&row.entry)?, self.exits.find(&row.exit)?)),
        }
    }

    fn kind(&self, mention: &Mention) -> Result<RouteKind, Diagnostic> {
        let word = folded(&mention.text);
        let found = RouteKind::ALL
            .into_iter()
            .find(|kind| <[&str; 2]>::from(kind.words()).map(folded).contains(&word));
        found.or((word == "shunting").then_some(RouteKind::Shunt)).ok_or_else(|| {
            self.ask(
                mention,
                format!("is `{}` `main`, `shunt` or `call-on`?", mention.text),
                format!("values.{:?} = \"main\"", mention.text),
            )
        })
    }

    /// The points at which the route could go another way.
    fn facing(&self, path: &Route) -> Vec<usize> {
        let junctions = path
            .junctions
            .iter()
            .map(|(vertex, [arrival, _])| (&self.station.track().vertices[*vertex], *arrival));
        let forks = junctions.filter(|(vertex, arrival)| vertex.ways_from(*arrival).count() > 1);
        forks
            .flat_map(|(vertex, arrival)| vertex.ways_from(arrival).flat_map(|(way, _)| &way.needs))
            .map(|(point, _)| *point)
            .collect()
    }

    fn path(
        &self,
        row: &TableRow,
        key: (usize, Exit, bool),
        points: &Lies,
        circuits: Option<&IndexSet<usize>>,
    ) -> Result<&Route, Diagnostic> {
        let disagreement = |path: &Route| {
            let own = self.station.circuits_of(&path.sections);
            let sections = circuits.map_or(0, |listed| listed.symmetric_difference(&own).count());
            (
                sections,
                points
                    .iter()
                    .filter(|(point, position)| path.points.get(*point).is_some_and(|own| own != *position))
                    .count(),
            )
        };
        let mut paths: Vec<&Route> = self.paths.get(&key).into_iter().flatten().collect();
        paths.sort_by_cached_key(|path| disagreement(path));
        let (entry, exit) = (&row.entry.text, &row.exit.text);
        match paths[..] {
            [] => Err(row
                .exit
                .error(format!("no way leads from `{entry}` to `{exit}` without passing another signal"))
                .with_help(
                    "a route ends at the next signal that applies; give a longer one as a row for each part",
                )),
            [best, next, ..] if disagreement(best) == disagreement(next) => Err(row
                .exit
                .error(format!("several ways lead from `{entry}` to `{exit}`"))
                .with_help("give the sections, or the points that decide between them")),
            [best, ..] => Ok(best),
        }
    }

    /// The sections of `way` that are listed, and then one of each circuit that is listed and is not on it.
    fn listed(&self, way: &[usize], circuits: &IndexSet<usize>) -> Vec<usize> {
        let (station, on_way) = (self.station, self.station.circuits_of(way));
        let own = way.iter().copied().filter(|section| {
            station.is_open_end(*section) || circuits.contains(&station.sections[*section].circuit)
        });
        let strays = circuits
            .difference(&on_way)
            .filter_map(|circuit| station.sections.iter().position(|section| section.circuit == *circuit));
        own.chain(strays).collect::<IndexSet<_>>().into_iter().collect()
    }

    /// Follows the route's points beyond its exit signal, for as long as the sections are listed.
    fn overlap(&self, route: &mut Route, circuits: &IndexSet<usize>, fills_points: bool) -> Vec<usize> {
        let (station, mut way) = (self.station, Vec::new());
        let is_listed = |section: usize| circuits.contains(&station.sections[section].circuit);
        let mut joint =
            if let Exit::Signal(exit) = route.exit { Some(station.signals[exit].joint) } else { None };
        while let Some((from, here)) = joint
            .filter(|(_, here)| is_listed(*here) && !way.contains(here) && !route.sections.contains(here))
        {
            way.push(here);
            let all = station.passages(from, here);
            let agrees = |needs: &[(usize, usize)]| {
                needs.iter().all(|(point, position)| {
                    route.points.get(point).or(route.flank.get(point)).is_none_or(|own| own == position)
                })
            };
            let open = all.iter().filter(|passage| agrees(&passage.needs));
            let passage = open.min_by_key(|passage| !is_listed(passage.to));
            if let Some(passage) =
                passage.filter(|_| fills_points || (self.table.mapping.facing_only && all.len() == 1))
            {
                station.demand(&mut route.points, &passage.needs);
            }
            let is_done = station.circuits_of(&way).len() == circuits.len();
            joint = passage
                .map(|passage| (here, passage.to))
                .filter(|next| !(is_done && station.stops.contains_key(next)));
        }
        self.listed(&way, circuits)
    }

    fn lies<'m>(
        &self,
        mentions: impl Iterator<Item = &'m Mention>,
        others: &Lies,
    ) -> Result<Lies, Diagnostic> {
        let mut lies = Lies::new();
        for mention in mentions {
            let is_one = self.split(&mention.text).is_some_and(|(_, word)| !word.contains(['-', ' ']));
            // Some tables put only a hyphen or a blank between two points.
            let parts: Vec<&str> = match mention.text.contains(')') {
                _ if is_one => vec![&mention.text],
                true => mention.text.split_inclusive(')').collect(),
                false => mention.text.split(['-', ' ']).collect(),
            };
            let parts: Vec<&str> = parts
                .into_iter()
                .map(|part| part.trim_matches([' ', '-']))
                .filter(|part| !part.is_empty())
                .collect();
            let are_pairs = !is_one
                && parts.len().is_multiple_of(2)
                && parts.iter().step_by(2).all(|name| !self.points.bearers(name).is_empty());
            for text in parts.chunks(1 + usize::from(are_pairs)).map(|words| words.join(" ")) {
                let (point, position) = self.lie(mention, &text)?;
                if [lies.insert(point, position), others.get(&point).copied()]
                    .into_iter()
                    .flatten()
                    .any(|other| other != position)
                {
                    return Err(mention.error(format!(
                        "this route needs `{}` to lie in two ways",
                        self.station.points[point].title
                    )));
                }
            }
        }
        Ok(lies)
    }

    /// The longest start of `text` that names a point, and the word after it.
    fn split<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let cuts = text.char_indices().map(|(at, _)| at).chain([text.len()]).filter(|at| *at < 200).rev();
        let found = cuts.map(|at| text.split_at(at)).find(|(name, word)| {
            !name.ends_with(' ')
                && !word.starts_with(|next: char| next.is_ascii_digit())
                && !self.points.bearers(name).is_empty()
        });
        found.map(|(name, word)| (name, word.trim_matches([' ', '_', ':', '=', '(', ')', '-'])))
    }

    fn lie(&self, mention: &Mention, text: &str) -> Result<(usize, usize), Diagnostic> {
        let (name, word) = self.split(text).unwrap_or((text.split('(').next().unwrap_or(text).trim(), ""));
        let mut named = mention.clone();
        named.text = name.to_owned();
        let index = self.points.find(&named)?;
        let (point, title) = (&self.station.plan.points[index], &self.station.points[index].title);
        let choices =
            point.positions.iter().map(|position| POSITIONS[*position].0).collect::<Vec<_>>().join("` or `");
        let other = |own: Option<usize>| {
            point
                .positions
                .iter()
                .copied()
                .find(|position| Some(*position) != own)
                .filter(|_| own.is_some() && point.positions.len() == 2)
        };
        let plain = |word: &str| match word {
            "straight" => point.straight,
            "turning" | "branch" | "diverging" => other(point.straight),
            _ => point.positions.iter().copied().find(|position| {
                POSITIONS[*position].0 == word || (word == "l" && POSITIONS[*position].0 == "left")
            }),
        };
        let meant = self.table.mapping.meaning(word).unwrap_or(word).to_lowercase();
        if ["n", "normal", "reverse"].contains(&&meant[..]) {
            let stated = &self.table.mapping.normal;
            let own =
                stated.iter().find(|(key, _)| self.points.bearers(key) == [index]).map(|(_, word)| word);
            let told = |word: Option<&String>| word.map(|word| plain(&word.to_lowercase()));
            let normal = told(own).or(point.normal.map(Some)).or(told(stated.get("*"))).flatten();
            let line = format!(
                "normal.{title:?} = \"{}\"\nor, if the normal position of all points is the straight road:\nnormal.\"*\" = \"straight\"",
                POSITIONS[point.positions[0]].0
            );
            let position = if meant == "reverse" { other(normal) } else { normal };
            return position.map(|position| (index, position)).ok_or_else(|| {
                self.ask(mention, format!("is the normal position of `{title}` `{choices}`?"), line)
            });
        }
        plain(&meant).map(|position| (index, position)).ok_or_else(|| match &meant[..] {
            "" => mention.error(format!("how does `{title}` lie: `{choices}`?")),
            "r" => self.ask(
                mention,
                format!("does `{word}` mean `reverse` or `right`?"),
                format!("values.{word} = \"reverse\""),
            ),
            _ => self.ask(
                mention,
                format!("`{word}` is no position of `{title}`; is it `{choices}`?"),
                format!("values.{word:?} = \"{}\"", POSITIONS[point.positions[0]].0),
            ),
        })
    }
}
