//! Terms as B text that both dialects read back the same way.

use std::fmt;

use num_traits::Signed;
use pretty::{Arena, DocAllocator, DocBuilder};

use super::{Binder, Head, Op, Symbol, Term, Var};
use crate::syntax::Notation;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

const COMPARISON: u8 = 100;
const ATOM: u8 = u8::MAX;
/// Sharing lets a small term stand for a vast text; past this many nodes the rest is elided.
const MOST_NODES: usize = 1_000_000;

impl Term {
    /// The text, broken into lines of at most `width` characters where it can be.
    pub fn pretty(self, width: usize) -> String {
        let arena = Arena::new();
        let doc = Printer { arena: &arena, nodes_left: MOST_NODES }.term(self).0;
        doc.pretty(width).to_string()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.pretty(isize::MAX as usize))
    }
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    nodes_left: usize,
}

impl<'a> Printer<'a> {
    /// The text and the priority of its outermost operator.
    fn term(&mut self, term: Term) -> (Doc<'a>, u8) {
        if self.nodes_left == 0 {
            return (self.arena.text("..."), ATOM);
        }
        self.nodes_left -= 1;
        let atom = |text: String| (self.arena.text(text), ATOM);
        match term.head() {
            Head::Var(name) | Head::Real(name) => atom(name.to_string()),
            Head::Integer(value) if value.is_negative() => (self.arena.as_string(value), 195),
            Head::Integer(value) => atom(value.to_string()),
            Head::String(text) => atom(quoted(text.as_str())),
            Head::Element(index) => {
                atom(term.ty().as_carrier().expect("enumerated").elements[*index].to_string())
            }
            Head::Universe => {
                let element = term.ty().element().expect("a set");
                (self.arena.as_string(element), if element.as_pair().is_some() { 190 } else { ATOM })
            }
            Head::Op(op) => self.operator(*op, term),
            Head::Record => (self.fields("rec(", term.ty().fields(), term.args()), ATOM),
            Head::Struct => {
                (self.fields("struct(", term.ty().element().and_then(|ty| ty.fields()), term.args()), ATOM)
            }
            Head::Field(name) => (self.operand(term.args()[0], ATOM).append(format!("'{name}")), ATOM),
            Head::Bind(binder, vars) => (self.binder(*binder, vars, term.args()), ATOM),
        }
    }

    fn operand(&mut self, term: Term, at_least: u8) -> Doc<'a> {
        let (doc, priority) = self.term(term);
        if priority < at_least { doc.align().parens() } else { doc }
    }

    fn operator(&mut self, op: Op, term: Term) -> (Doc<'a>, u8) {
        if let Some(name) = bounded_set_name(term) {
            return (self.arena.text(name), ATOM);
        }
        let args = term.args();
        if let Some([inner]) = term.operands(Op::Not)
            && let Some((comparison, operands)) = inner.as_op()
            && let Some(spelling) = comparison.negated_spellings().first()
        {
            return (self.infix(spelling, operands, [COMPARISON + 1; 2]), COMPARISON);
        }
        let spelling = op.spellings()[0];
        match op.notation() {
            Notation::Constant => (self.arena.text(spelling), ATOM),
            Notation::Call => (self.arena.text(spelling).append(self.list("(", args, ")")), ATOM),
            Notation::Comparison => (self.infix(spelling, args, [COMPARISON + 1; 2]), COMPARISON),
            // Outside brackets these would read as substitutions.
            Notation::Infix(20) => (self.infix(spelling, args, [21; 2]).parens(), ATOM),
            // Atelier B gives `=` the priority of `<=>`.
            Notation::Infix(priority) if op == Op::Equivalent => {
                (self.infix(spelling, args, [ATOM; 2]), priority)
            }
            Notation::Infix(priority) => {
                // Chains are left unbracketed only where no reader could doubt the grouping.
                let chains = !term.is_predicate() && spelling != "**" && (priority >= 180 || args[0].is(op));
                let left = if chains { priority } else { priority + 1 };
                (self.infix(spelling, args, [left, priority + 1]), priority)
            }
            // Without brackets it would read as a negative literal.
            Notation::Prefix(_) if args[0].as_integer().is_some() => {
                (self.arena.text(spelling).append(self.list("(", args, ")")), 195)
            }
            Notation::Prefix(priority) => {
                (self.arena.text(spelling).append(self.operand(args[0], priority + 1)), 195)
            }
            Notation::Postfix(priority) => (self.operand(args[0], priority).append(spelling), priority),
            Notation::Special => (self.special(op, args), ATOM),
        }
    }

    fn special(&mut self, op: Op, args: &[Term]) -> Doc<'a> {
        if op == Op::Conditional {
            let parts = ["IF ", "THEN ", "ELSE "].into_iter().zip(args);
            let parts: Vec<_> =
                parts.map(|(word, arg)| self.arena.text(word).append(self.term(*arg).0.nest(2))).collect();
            return self.arena.intersperse(parts, self.arena.line()).append(" END").group();
        }
        let (open, close) = op.spellings()[0].split_at(1);
        if op == Op::Apply || op == Op::Image {
            return self.operand(args[0], 230).append(self.list(open, &args[1..], close));
        }
        self.list(open, args, close)
    }

    fn infix(&mut self, spelling: &'static str, args: &[Term], [left, right]: [u8; 2]) -> Doc<'a> {
        let operands = args
            .iter()
            .enumerate()
            .map(|(index, arg)| self.operand(*arg, if index == 0 { left } else { right }));
        let operands: Vec<_> = operands.collect();
        let separator = match spelling {
            ".." => self.arena.text(spelling),
            _ => self.arena.space().append(spelling).append(self.arena.line()),
        };
        let indent = if matches!(spelling, "&" | "or") { 0 } else { 2 };
        self.arena.intersperse(operands, separator).nest(indent).group()
    }

    fn list(&mut self, open: &'static str, args: &[Term], close: &'static str) -> Doc<'a> {
        let items = args.iter().map(|arg| self.term(*arg).0).collect();
        self.separated(open, items, close)
    }

    fn separated(&self, open: &'static str, items: Vec<Doc<'a>>, close: &'static str) -> Doc<'a> {
        let comma = self.arena.text(",").append(self.arena.softline());
        self.arena.intersperse(items, comma).nest(2).enclose(open, close).group()
    }

    fn fields<T>(&mut self, open: &'static str, names: Option<&[(Symbol, T)]>, args: &[Term]) -> Doc<'a> {
        let fields = names.unwrap_or_default().iter().zip(args);
        let items = fields
            .map(|((name, _), arg)| self.arena.text(format!("{name} : ")).append(self.term(*arg).0))
            .collect();
        self.separated(open, items, ")")
    }

    fn binder(&mut self, binder: Binder, vars: &[Var], args: &[Term]) -> Doc<'a> {
        let names = vars.iter().map(|var| var.name.as_str()).collect::<Vec<_>>().join(", ");
        let parts: Vec<_> = args.iter().map(|arg| self.term(*arg).0).collect();
        let body = self.arena.intersperse(parts, self.arena.text(" |").append(self.arena.line()));
        let spelling = binder.spellings()[0];
        let (open, gap, close) = match binder {
            Binder::Comprehension => (format!("{{{names} |"), self.arena.line(), "}"),
            _ if vars.len() == 1 && spelling.len() == 1 => {
                (format!("{spelling}{names}.("), self.arena.line_(), ")")
            }
            _ => (format!("{spelling}({names}).("), self.arena.line_(), ")"),
        };
        self.arena.text(open).append(gap.append(body.group()).nest(2)).append(close).group()
    }
}

fn bounded_set_name(term: Term) -> Option<&'static str> {
    let [low, _] = term.operands(Op::Interval).filter(|[_, high]| high.is(Op::MaxInt))?;
    let named =
        [(low.is(Op::MinInt), "INT"), (low == Term::integer(0), "NAT"), (low == Term::integer(1), "NAT1")];
    named.into_iter().find_map(|(fits, name)| fits.then_some(name))
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
