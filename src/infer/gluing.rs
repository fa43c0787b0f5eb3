//! Guessing a gluing invariant where the abstraction makes choices, so that samples cannot show which state goes with which.

use super::clause::Clause;
use super::rules::{Candidate, Rules};
use super::site::Site;
use super::{Proposal, Request};
use crate::logic::{Op, Term, Var};

const MOST_GUESSES: usize = 12;

/// Each way to equate the dropped variables with new ones, or with their domains, ranges or sizes.
fn guesses(request: &Request, site: &Site) -> Vec<Vec<Term>> {
    let is_own = |var: &&Var| {
        request.component.reach(|_| true).iter().flat_map(|part| &part.variables).any(|own| own.var == **var)
    };
    let (kept, dropped): (Vec<&Var>, Vec<&Var>) = site.moving.iter().partition(is_own);
    let views = |var: &Var| {
        let parts = [Op::Domain, Op::Range, Op::Card].map(|op| Term::try_op(op, vec![var.term()]));
        parts.into_iter().flatten().collect::<Vec<Term>>()
    };
    let mut found = vec![Vec::new()];
    for old in dropped {
        let plain = kept.iter().map(|new| (new.term(), old.term()));
        let viewed = kept.iter().flat_map(|new| {
            let of_new = views(new).into_iter().map(|view| (old.term(), view));
            of_new.chain(views(old).into_iter().map(|view| (new.term(), view)))
        });
        let pairs = plain.chain(viewed).filter(|(one, other)| one.ty() == other.ty());
        let equations: Vec<Term> = pairs.map(|(one, other)| one.equals(other)).collect();
        let longer = |start: &Vec<Term>| {
            let is_new = |next: &&Term| start.iter().all(|earlier| earlier.args()[0] != next.args()[0]);
            let mut all: Vec<_> =
                equations.iter().filter(is_new).map(|next| [&start[..], &[*next]].concat()).collect();
            all.push(start.clone());
            all
        };
        found = found.iter().flat_map(longer).take(MOST_GUESSES).collect();
    }
    found.retain(|equations| !equations.is_empty());
    found
}

/// The first guess that proves the component, without the equations that it can spare.
pub(super) fn guessed(request: &Request, sites: &[Site], rules: &Rules) -> Option<Proposal> {
    let site = sites.iter().position(|site| site.at_loop.is_none())?;
    let check = |equations: &[Term]| {
        let candidate = |(id, equation): (usize, &Term)| {
            Some((
                Candidate { id, site, clause: Clause::new(&sites[site], &[], vec![equation.negated()])? },
                None,
            ))
        };
        let found: Option<Vec<_>> = equations.iter().enumerate().map(candidate).collect();
        Proposal::of(request, sites, rules, &found.filter(|_| !request.deadline.has_passed())?, true)
    };
    let proving = |equations: Vec<Term>| Some((check(&equations).filter(Proposal::is_proved)?, equations));
    let (mut proposal, mut equations) = guesses(request, &sites[site]).into_iter().find_map(proving)?;
    let mut needs = Vec::new();
    for equation in equations.clone() {
        let others: Vec<Term> = equations.iter().copied().filter(|other| *other != equation).collect();
        match check(&others) {
            Some(shorter) if shorter.is_proved() => (proposal, equations) = (shorter, others),
            shorter => needs.push((equation, shorter.and_then(|shorter| shorter.first_unproved()))),
        }
    }
    for addition in &mut proposal.additions {
        let need = needs.iter().find(|(equation, _)| equation.pretty(usize::MAX >> 1) == addition.text);
        addition.needed_by = need.and_then(|(_, id)| id.clone());
    }
    Some(proposal)
}
