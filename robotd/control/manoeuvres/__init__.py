"""Short, bounded movements that no control law makes: getting up from a prop, and sitting down."""
