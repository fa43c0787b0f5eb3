//! Every operator of B: its spellings, priority and type scheme.

/// How an operator is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// A word alone: `NATURAL`.
    Constant,
    /// A word with bracketed operands: `dom(r)`.
    Call,
    /// Between two expressions, making a predicate.
    Comparison,
    /// Between operands, with a priority; higher binds tighter.
    Infix(u8),
    Prefix(u8),
    Postfix(u8),
    /// A shape of its own: `f(x)`, `r[S]`, `{a, b}`, `[a, b]`, `IF`.
    Special,
}

macro_rules! operators {
    ($($(#[$doc:meta])* $name:ident [$($spelling:literal),*] $notation:expr, $scheme:literal;)*) => {
        /// An operator, with overloading resolved.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Op {
            $($(#[$doc])* $name,)*
            /// Arithmetic on REAL or FLOAT, kept apart so that no law of integers applies to it.
            Real(RealOp),
        }

        impl Op {
            /// Every operator but the real ones.
            pub const ALL: &[Op] = &[$(Op::$name),*];

            /// The ways to write it; the first is the ASCII one that is printed.
            pub fn spellings(self) -> &'static [&'static str] {
                match self {
                    $(Op::$name => &[$($spelling),*],)*
                    Op::Real(real) => real.written_like().spellings(),
                }
            }

            pub fn notation(self) -> Notation {
                use Notation::*;
                match self {
                    $(Op::$name => $notation,)*
                    Op::Real(real) => real.written_like().notation(),
                }
            }

            /// Operand types, `>`, and the result type, each in prefix notation: `p` predicate,
            /// `Z` integer, `B` boolean, `R` real, `P` power set, `*` pair, `a` to `d` any type.
            /// A final `...` repeats the operand any number of times.
            pub fn scheme(self) -> &'static str {
                match self {
                    $(Op::$name => $scheme,)*
                    Op::Real(real) => real.scheme(),
                }
            }
        }
    };
}

operators! {
    Truth ["btrue", "⊤"] Constant, "> p";
    Falsity ["bfalse", "⊥"] Constant, "> p";
    Not ["not", "¬"] Call, "p > p";
    And ["&", "∧"] Infix(40), "p ... > p";
    Or ["or", "∨"] Infix(40), "p ... > p";
    Implies ["=>", "⇒"] Infix(30), "p p > p";
    Equivalent ["<=>", "⇔"] Infix(60), "p p > p";

    Equal ["="] Comparison, "a a > p";
    Member [":", "∈"] Comparison, "a Pa > p";
    Subset ["<:", "⊆"] Comparison, "Pa Pa > p";
    StrictSubset ["<<:", "⊂"] Comparison, "Pa Pa > p";
    Less ["<"] Comparison, "Z Z > p";
    LessEqual ["<=", "≤"] Comparison, "Z Z > p";
    Greater [">"] Comparison, "Z Z > p";
    GreaterEqual [">=", "≥"] Comparison, "Z Z > p";

    True ["TRUE"] Constant, "> B";
    False ["FALSE"] Constant, "> B";
    BoolOf ["bool"] Call, "p > B";
    /// `IF p THEN x ELSE y END` between expressions.
    Conditional ["IF"] Special, "p a a > a";

    /// Its one operand is the literal in force, so that a term means the same under any setting.
    MaxInt ["MAXINT"] Constant, "Z > Z";
    /// Like `MaxInt`.
    MinInt ["MININT"] Constant, "Z > Z";
    Add ["+"] Infix(180), "Z Z > Z";
    Subtract ["-", "−"] Infix(180), "Z Z > Z";
    Multiply ["*", "∗"] Infix(190), "Z Z > Z";
    Divide ["/", "÷"] Infix(190), "Z Z > Z";
    Modulo ["mod"] Infix(190), "Z Z > Z";
    Power ["**"] Infix(200), "Z Z > Z";
    Negate ["-", "−"] Prefix(210), "Z > Z";
    Successor ["succ"] Constant, "> P*ZZ";
    Predecessor ["pred"] Constant, "> P*ZZ";
    Min ["min"] Call, "PZ > Z";
    Max ["max"] Call, "PZ > Z";
    Card ["card"] Call, "Pa > Z";
    Floor ["floor"] Call, "R > Z";
    Ceiling ["ceiling"] Call, "R > Z";
    ToReal ["real"] Call, "Z > R";

    Natural ["NATURAL", "ℕ"] Constant, "> PZ";
    Natural1 ["NATURAL1", "ℕ1", "ℕ₁"] Constant, "> PZ";
    Interval ["..", "‥"] Infix(170), "Z Z > PZ";
    /// `{a, b}`; with no operand, the empty set.
    SetOf ["{}", "∅"] Special, "a ... > Pa";
    Pow ["POW", "ℙ"] Call, "Pa > PPa";
    Pow1 ["POW1", "ℙ1", "ℙ₁"] Call, "Pa > PPa";
    Fin ["FIN"] Call, "Pa > PPa";
    Fin1 ["FIN1"] Call, "Pa > PPa";
    Union ["\\/", "∪"] Infix(160), "Pa Pa > Pa";
    Intersection ["/\\", "∩"] Infix(160), "Pa Pa > Pa";
    Difference ["-"] Infix(180), "Pa Pa > Pa";
    Product ["*", "×"] Infix(190), "Pa Pb > P*ab";
    UnionOfAll ["union"] Call, "PPa > Pa";
    IntersectionOfAll ["inter"] Call, "PPa > Pa";
    Maplet ["|->", "↦"] Infix(160), "a b > *ab";

    Relations ["<->", "↔"] Infix(125), "Pa Pb > PP*ab";
    TotalRelations ["<<->", "\u{e100}"] Infix(125), "Pa Pb > PP*ab";
    SurjectiveRelations ["<->>", "\u{e101}"] Infix(125), "Pa Pb > PP*ab";
    TotalSurjectiveRelations ["<<->>", "\u{e102}"] Infix(125), "Pa Pb > PP*ab";
    PartialFunctions ["+->", "⇸"] Infix(125), "Pa Pb > PP*ab";
    TotalFunctions ["-->", "→"] Infix(125), "Pa Pb > PP*ab";
    PartialInjections [">+>", "⤔"] Infix(125), "Pa Pb > PP*ab";
    TotalInjections [">->", "↣"] Infix(125), "Pa Pb > PP*ab";
    PartialSurjections ["+->>", "⤀"] Infix(125), "Pa Pb > PP*ab";
    TotalSurjections ["-->>", "↠"] Infix(125), "Pa Pb > PP*ab";
    PartialBijections [">+>>"] Infix(125), "Pa Pb > PP*ab";
    TotalBijections [">->>", "⤖"] Infix(125), "Pa Pb > PP*ab";

    Domain ["dom"] Call, "P*ab > Pa";
    Range ["ran"] Call, "P*ab > Pb";
    Inverse ["~", "∼", "⁻¹"] Postfix(230), "P*ab > P*ba";
    Image ["[]"] Special, "P*ab Pa > Pb";
    Apply ["()"] Special, "P*ab a > b";
    Identity ["id"] Call, "Pa > P*aa";
    DomainRestrict ["<|", "◁"] Infix(160), "Pa P*ab > P*ab";
    DomainSubtract ["<<|", "⩤", "◀"] Infix(160), "Pa P*ab > P*ab";
    RangeRestrict ["|>", "▷"] Infix(160), "P*ab Pb > P*ab";
    RangeSubtract ["|>>", "⩥", "▶"] Infix(160), "P*ab Pb > P*ab";
    Override ["<+", "\u{e103}", "⊕", "⋖"] Infix(160), "P*ab P*ab > P*ab";
    DirectProduct ["><", "⊗"] Infix(160), "P*ab P*ac > P*a*bc";
    Compose [";"] Infix(20), "P*ab P*bc > P*ac";
    ParallelProduct ["||", "∥"] Infix(20), "P*ab P*cd > P**ac*bd";
    Projection1 ["prj1"] Call, "Pa Pb > P**aba";
    Projection2 ["prj2"] Call, "Pa Pb > P**abb";
    Iterate ["iterate"] Call, "P*aa Z > P*aa";
    Closure ["closure"] Call, "P*aa > P*aa";
    Closure1 ["closure1"] Call, "P*aa > P*aa";
    ToFunction ["fnc"] Call, "P*ab > P*aPb";
    ToRelation ["rel"] Call, "P*aPb > P*ab";

    Sequences ["seq"] Call, "Pa > PP*Za";
    Sequences1 ["seq1"] Call, "Pa > PP*Za";
    InjectiveSequences ["iseq"] Call, "Pa > PP*Za";
    InjectiveSequences1 ["iseq1"] Call, "Pa > PP*Za";
    Permutations ["perm"] Call, "Pa > PP*Za";
    /// `[a, b]`; with no operand, the empty sequence.
    SequenceOf ["[]"] Special, "a ... > P*Za";
    Size ["size"] Call, "P*Za > Z";
    First ["first"] Call, "P*Za > a";
    Last ["last"] Call, "P*Za > a";
    Front ["front"] Call, "P*Za > P*Za";
    Tail ["tail"] Call, "P*Za > P*Za";
    Reverse ["rev"] Call, "P*Za > P*Za";
    Concatenate ["^", "⌒"] Infix(160), "P*Za P*Za > P*Za";
    Prepend ["->", "⇾"] Infix(160), "a P*Za > P*Za";
    Append ["<-", "⇽"] Infix(160), "P*Za a > P*Za";
    Take ["/|\\", "↑"] Infix(160), "P*Za Z > P*Za";
    Drop ["\\|/", "↓"] Infix(160), "P*Za Z > P*Za";
    Flatten ["conc"] Call, "P*ZP*Za > P*Za";
}

impl Op {
    /// The spellings of `not(a op b)`, for the comparisons that have one.
    pub fn negated_spellings(self) -> &'static [&'static str] {
        const NEGATED: [(Op, &[&str]); 4] = [
            (Op::Equal, &["/=", "≠"]),
            (Op::Member, &["/:", "∉"]),
            (Op::Subset, &["/<:", "⊈"]),
            (Op::StrictSubset, &["/<<:", "⊄"]),
        ];
        NEGATED.iter().find(|(op, _)| *op == self).map_or(&[], |(_, spellings)| spellings)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RealOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Min,
    Max,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl RealOp {
    pub const ALL: &[RealOp] = {
        use RealOp::*;
        &[Add, Subtract, Multiply, Divide, Power, Negate, Min, Max, Less, LessEqual, Greater, GreaterEqual]
    };

    /// The integer operator whose notation it shares.
    pub fn written_like(self) -> Op {
        match self {
            Self::Add => Op::Add,
            Self::Subtract => Op::Subtract,
            Self::Multiply => Op::Multiply,
            Self::Divide => Op::Divide,
            Self::Power => Op::Power,
            Self::Negate => Op::Negate,
            Self::Min => Op::Min,
            Self::Max => Op::Max,
            Self::Less => Op::Less,
            Self::LessEqual => Op::LessEqual,
            Self::Greater => Op::Greater,
            Self::GreaterEqual => Op::GreaterEqual,
        }
    }

    /// `a` is REAL or FLOAT; an exponent may be an integer or a real.
    fn scheme(self) -> &'static str {
        match self {
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide => "a a > a",
            Self::Power => "a b > a",
            Self::Negate => "a > a",
            Self::Min | Self::Max => "Pa > a",
            Self::Less | Self::LessEqual | Self::Greater | Self::GreaterEqual => "a a > p",
        }
    }
}

/// A construct that binds variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Binder {
    ForAll,
    Exists,
    /// `{x, y | P}`
    Comprehension,
    Lambda,
    Sum,
    Product,
    Union,
    Intersection,
}

impl Binder {
    pub const ALL: &[Binder] = {
        use Binder::*;
        &[ForAll, Exists, Comprehension, Lambda, Sum, Product, Union, Intersection]
    };

    pub fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::ForAll => &["!", "∀"],
            Self::Exists => &["#", "∃"],
            Self::Comprehension => &["{|}"],
            Self::Lambda => &["%", "λ"],
            Self::Sum => &["SIGMA", "∑"],
            Self::Product => &["PI", "∏"],
            Self::Union => &["UNION", "⋃"],
            Self::Intersection => &["INTER", "⋂"],
        }
    }

    /// Whether an expression follows the predicate: `(P | E)`.
    pub fn has_expression(self) -> bool {
        !matches!(self, Self::ForAll | Self::Exists | Self::Comprehension)
    }
}
