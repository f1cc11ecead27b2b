"""The default selection rule, with its beams and rounds. docs/methods/auto.md describes it."""
