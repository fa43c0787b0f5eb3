//! The row of each line: in an order with few crossings, in which branches leave on their own side.

use std::ops::RangeInclusive;

const CROSSING: i64 = 2;
const WRONG_SIDE: i64 = 3;
const ROUNDS: usize = 8;
/// With more, the first order is kept, since improving it takes time as the square.
const MOST_SORTED: usize = 600;

/// A branch or a crossover between two lines.
pub(super) struct Tie {
    pub lines: [usize; 2],
    /// Where it is, from left to right.
    pub at: usize,
    /// Whether the second line should be above the first, if the plan says.
    pub is_above: Option<bool>,
}

struct Problem<'a> {
    spans: &'a [RangeInclusive<usize>],
    ties: &'a [Tie],
    of_line: Vec<Vec<&'a Tie>>,
}

/// From 0 at the top. `spans` say from where to where each line runs.
pub(super) fn levels(spans: &[RangeInclusive<usize>], ties: &[Tie]) -> Vec<usize> {
    let mut of_line = vec![Vec::new(); spans.len()];
    ties.iter()
        .filter(|tie| tie.lines[0] != tie.lines[1])
        .for_each(|tie| tie.lines.into_iter().for_each(|line| of_line[line].push(tie)));
    let problem = Problem { spans, ties, of_line };
    let mut order = problem.first_order();
    for _ in (0..ROUNDS).filter(|_| spans.len() <= MOST_SORTED) {
        if (0..spans.len()).map(|line| problem.sift(&mut order, line)).sum::<i64>() == 0 {
            break;
        }
    }
    problem.packed(&order)
}

impl Problem<'_> {
    /// Longest first, and each branch next to the line that it leaves, so that short ones lie within long ones.
    fn first_order(&self) -> Vec<usize> {
        let length = |line: &usize| std::cmp::Reverse(self.spans[*line].clone().count());
        let (mut roots, mut order, mut is_placed) =
            (Vec::from_iter(0..self.spans.len()), Vec::new(), vec![false; self.spans.len()]);
        roots.sort_by_key(length);
        for root in roots {
            let mut pending = std::collections::VecDeque::from([root]);
            order.extend((!std::mem::replace(&mut is_placed[root], true)).then_some(root));
            while let Some(host) = pending.pop_front() {
                let branch = |tie: &&Tie| {
                    (
                        tie.lines[0] + tie.lines[1] - host,
                        tie.is_above.is_some_and(|is_above| is_above == (tie.lines[0] == host)),
                    )
                };
                let mut branches: Vec<_> = self.of_line[host].iter().map(branch).collect();
                branches.sort_by_key(|(line, _)| length(line));
                for (line, is_above) in
                    branches.into_iter().filter(|(line, _)| !std::mem::replace(&mut is_placed[*line], true))
                {
                    let at = order.iter().position(|own| *own == host).expect("the host has been placed");
                    order.insert(at + usize::from(!is_above), line);
                    pending.push_back(line);
                }
            }
        }
        order
    }

    /// What it costs to put `upper` below `lower`, its neighbour in the order.
    fn swap_cost(&self, upper: usize, lower: usize, place: &[usize]) -> i64 {
        let of = |line: usize, passed: usize, sign: i64| {
            let cost = |tie: &&Tie| match tie.lines[0] + tie.lines[1] - line {
                other if other == passed && sign > 0 => match tie.is_above {
                    Some(is_above) if is_above == (tie.lines[1] == upper) => WRONG_SIDE,
                    Some(_) => -WRONG_SIDE,
                    None => 0,
                },
                other if other == passed || !self.spans[passed].contains(&tie.at) => 0,
                other => sign * if place[other] < place[upper] { CROSSING } else { -CROSSING },
            };
            self.of_line[line].iter().map(cost).sum::<i64>()
        };
        of(upper, lower, 1) + of(lower, upper, -1)
    }

    /// Moves a line to its best place, and gives the change in cost.
    fn sift(&self, order: &mut Vec<usize>, line: usize) -> i64 {
        let start = order.iter().position(|own| *own == line).expect("every line has a place");
        order.remove(start);
        let mut place = vec![0; self.spans.len()];
        order.iter().zip(1..).for_each(|(own, at)| place[*own] = at);
        let mut costs = vec![0];
        for (at, other) in order.iter().enumerate() {
            costs.push(costs[at] + self.swap_cost(line, *other, &place));
            (place[line], place[*other]) = (at + 1, at);
        }
        let best = (0..costs.len()).min_by_key(|at| (costs[*at], at.abs_diff(start))).unwrap_or(start);
        order.insert(best, line);
        costs[best] - costs[start]
    }

    /// Each line as high as it can be, and then as near as it can be to those that it is tied to.
    fn packed(&self, order: &[usize]) -> Vec<usize> {
        let overlap = |one: usize, other: usize| {
            self.spans[one].start() <= self.spans[other].end()
                && self.spans[other].start() <= self.spans[one].end()
        };
        let clashes = |one: usize, other: usize| {
            overlap(one, other) || self.of_line[one].iter().any(|tie| tie.lines.contains(&other))
        };
        let mut levels = vec![0; order.len()];
        let highest = |levels: &[usize], at: usize| {
            order[..at]
                .iter()
                .filter(|above| clashes(order[at], **above))
                .map(|above| levels[*above] + 1)
                .max()
                .unwrap_or(0)
        };
        (0..order.len()).for_each(|at| levels[order[at]] = highest(&levels, at));
        for _ in (0..ROUNDS).filter(|_| order.len() <= MOST_SORTED && !self.ties.is_empty()) {
            for (at, &line) in order.iter().enumerate().rev() {
                let lowest = order[at + 1..]
                    .iter()
                    .filter(|below| clashes(line, **below))
                    .map(|below| levels[*below] - 1)
                    .min();
                let mut tied: Vec<usize> =
                    self.of_line[line].iter().map(|tie| levels[tie.lines[0] + tie.lines[1] - line]).collect();
                tied.sort();
                let wanted = tied.get(tied.len() / 2).copied().unwrap_or(levels[line]);
                levels[line] = wanted.min(lowest.unwrap_or(usize::MAX)).max(highest(&levels, at));
            }
        }
        levels
    }
}
