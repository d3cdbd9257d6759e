"""The allocator's decisions."""
