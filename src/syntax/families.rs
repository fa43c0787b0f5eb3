//! Patterns for the families of operators that most passes treat alike.

macro_rules! arrows {
    () => {
        Op::Relations
            | Op::TotalRelations
            | Op::SurjectiveRelations
            | Op::TotalSurjectiveRelations
            | Op::PartialFunctions
            | Op::TotalFunctions
            | Op::PartialInjections
            | Op::TotalInjections
            | Op::PartialSurjections
            | Op::TotalSurjections
            | Op::PartialBijections
            | Op::TotalBijections
    };
}

macro_rules! sequence_sets {
    () => {
        Op::Sequences | Op::Sequences1 | Op::InjectiveSequences | Op::InjectiveSequences1 | Op::Permutations
    };
}

/// Those that make a relation, and are defined for all operands.
macro_rules! relation_makers {
    () => {
        Op::Inverse
            | Op::Identity
            | Op::DomainRestrict
            | Op::DomainSubtract
            | Op::RangeRestrict
            | Op::RangeSubtract
            | Op::Override
            | Op::DirectProduct
            | Op::Compose
            | Op::ParallelProduct
            | Op::Projection1
            | Op::Projection2
            | Op::Closure
            | Op::Closure1
            | Op::ToFunction
            | Op::ToRelation
    };
}

pub(crate) use {arrows, relation_makers, sequence_sets};
