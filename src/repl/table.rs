//! The commands that are not tactics, with their names, aliases and help.

use crate::proof::script::topics;

topics! {
    /// The first word of a line that no script keeps.
    pub enum ReplCommand {
        List: "list [all]", ["gs"], "list the obligations that are not proved, or all", "list";
        Go: "go [COMPONENT] ID", [], "open an obligation by id, label, glob or index", "go reserve/no_overlap/INV";
        Next: "next", ["ne"], "open the next obligation that is not proved", "next";
        Previous: "previous", ["pv"], "open the one before", "previous";
        Show: "show [H | goal]", [], "show the goal with its nearest hypotheses, or one formula in full", "show 12";
        Hypotheses: "hypotheses", [], "show every hypothesis, the relevant ones first", "hypotheses";
        Search: "search TEXT, ...", ["sh"], "show the hypotheses that have all these texts", "search locked, dom(";
        Hint: "hint", [], "try likely steps, and list those that help", "hint";
        Counterexample: "counterexample [all]", [], "look for values that make the goal false; show those that matter, or all", "counterexample";
        Infer: "infer", [], "look for the conjuncts that this component's invariants lack", "infer";
        Finish: "finish", [], "take `auto` on each goal, until it fails", "finish";
        Everywhere: "everywhere [STEP; ...]", ["te"], "try steps, or this proof's, on every open obligation", "everywhere induction nn; finish";
        Tree: "tree", [], "show the proof as a tree of goals", "tree";
        Script: "script", [], "show the steps as they are stored", "script";
        Undo: "undo [N]", ["ba"], "take back steps", "undo 2";
        Restart: "restart", ["re"], "take back every step", "restart";
        Define: "define NAME: P", [], "state a lemma or rewrite rule, to be proved", "define twice: !xx.(xx : INTEGER => xx + xx = 2 * xx)";
        Forget: "forget NAME", [], "remove a lemma and its proof", "forget twice";
        Lemmas: "lemmas", [], "list your lemmas", "lemmas";
        Laws: "laws [TEXT]", [], "list the built-in laws that have this text", "laws card";
        Save: "save [DIR]", ["sw"], "save again after a failure, or in another folder", "save /tmp/proofs";
        Help: "help [COMMAND]", [], "list the commands, or explain one", "help cases";
        Quit: "quit", ["qu", "exit"], "leave; every step is already saved", "quit";
    }
}
