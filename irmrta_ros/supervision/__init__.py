"""The supervisor's decisions: suggestions, undo, memory and the journal."""
