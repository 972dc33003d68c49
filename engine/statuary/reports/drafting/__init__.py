"""The drafter's tools: comparing two states of the law, working backwards, and the rule as a page."""
